-- Sends one request over and over, each time as another user, and checks every answer.
-- Its arguments are the body, which is empty for a GET, and the answer to expect.
local threads, requests, sent = {}, {}, 0
local before, after

function setup(thread)
  table.insert(threads, thread)
end

function init(arguments)
  local body = arguments[1] ~= "" and arguments[1] or nil
  -- A SOAP answer has a message id of its own.
  before, after = arguments[2]:match("^(.-urn:uuid:)[%x-]+(.*)$")
  before, after = before or arguments[2], after or ""
  for user = 1, 5000 do
    -- Any eight digits are Base64, and what follows them is ":pw".
    local headers = { Authorization = ("Basic %08dOnB3"):format(user), ["Content-Type"] = "application/soap+xml" }
    requests[user] = wrk.format(body and "POST" or "GET", nil, headers, body)
  end
  refused, wrong = 0, 0
end

function request()
  sent = sent % #requests + 1
  return requests[sent]
end

function response(status, headers, body)
  if status == 503 and headers["retry-after"] then
    refused = refused + 1
  elseif status ~= 200 or body:sub(1, #before) ~= before or body:sub(#body - #after + 1) ~= after then
    wrong = wrong + 1
  end
end

function done(summary, latency)
  local errors, thread = summary.errors, threads[1]
  local broken = errors.connect + errors.read + errors.write + errors.timeout
  local faults = thread:get("wrong") + broken
  print(("%d %d %d %d"):format(summary.requests, thread:get("refused"), faults, latency:percentile(99)))
end
