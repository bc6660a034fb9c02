-- Acquires, renews or releases one exclusive lock and any number of shared ones, all or none.
--
-- KEYS come in threes, for the exclusive path and then for each shared one:
--   writer   the token that holds the path exclusively
--   readers  the tokens that share it, each scored by the time at which it runs out
--   next     the token that has waited first, so that a busy replica cannot starve another
-- ARGV is the action, the token, and the life of the lease in milliseconds. Returns 1 if it is held.

local action, token, life = ARGV[1], ARGV[2], tonumber(ARGV[3])
local writer, readers, next_in_line = KEYS[1], KEYS[2], KEYS[3]
local time = redis.call("TIME")
local now = time[1] * 1000 + math.floor(time[2] / 1000)

local function is_another(key)
  local holder = redis.call("GET", key)
  return holder and holder ~= token
end

local function is_free()
  for i = 1, #KEYS, 3 do
    if is_another(KEYS[i]) or is_another(KEYS[i + 2]) then
      return false
    end
  end
  redis.call("ZREMRANGEBYSCORE", readers, "-inf", now)
  return redis.call("ZCARD", readers) == 0
end

local is_held = redis.call("GET", writer) == token

if action == "release" then
  if is_held then
    redis.call("DEL", writer)
  end
  for i = 5, #KEYS, 3 do
    redis.call("ZREM", KEYS[i], token)
  end
  return 0
end

if not is_held then
  if action == "renew" then
    return 0
  end
  if not is_free() then
    if not is_another(next_in_line) then
      redis.call("SET", next_in_line, token, "PX", 250)
    end
    return 0
  end
  redis.call("DEL", next_in_line)
end

redis.call("SET", writer, token, "PX", life)
for i = 5, #KEYS, 3 do
  redis.call("ZADD", KEYS[i], now + life, token)
  if redis.call("PTTL", KEYS[i]) < life then
    redis.call("PEXPIRE", KEYS[i], life)
  end
end
return 1
