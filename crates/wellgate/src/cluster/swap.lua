-- Sets KEYS[1] to ARGV[2] if it holds ARGV[1]. To find ARGV[2] there means that this is a retry.
local current = redis.call("GET", KEYS[1]) or ""
if current ~= ARGV[1] and current ~= ARGV[2] then
  return 0
end
redis.call("SET", KEYS[1], ARGV[2])
return 1
