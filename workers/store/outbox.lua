-- Webhooks that are due. Claiming one moves it into the future, so a dead sender only delays it.
--
-- Those that fall due are sorted into a line for each receiver, so that no claim has to search
-- through another's backlog. The outbox keeps them all the while, and the lines only order them.

local RECEIVERS = 'kofn:receivers'
local SORTED_AT_ONCE = 2000
local SORTED_AGAIN_MILLISECONDS = 600000
-- More than a sender can have deliveries open to, and so have to pass over.
local RECEIVERS_AT_ONCE = 128
local ATTEMPTS_KEPT = 20

local function line_of(receiver) return 'kofn:line:' .. receiver end

local function sort_into_lines()
  local due = redis.call(
    'ZRANGE', OUTBOX, '-inf', now, 'BYSCORE', 'LIMIT', 0, SORTED_AT_ONCE, 'WITHSCORES')
  for at = 1, #due, 2 do
    local id, due_at = due[at], due[at + 1]
    local owner, url = read(id, 'owner', 'webhook_url')
    local receiver = url:match('//([^/?#]*)') .. ' ' .. owner
    redis.call('ZADD', line_of(receiver), 'NX', due_at, id)
    redis.call('ZADD', RECEIVERS, 'NX', now, receiver)
    redis.call('ZADD', OUTBOX, now + SORTED_AGAIN_MILLISECONDS, id)
  end
end

-- Passes over those that were deleted or delivered while they waited.
local function next_in_line(receiver)
  while true do
    local id = redis.call('ZPOPMIN', line_of(receiver))[1]
    if not id or read(id, 'webhook_status') == 'pending' then return id end
  end
end

-- The caller has room for `free` more deliveries. `in_flight` is a JSON object: how many it has
-- open to each receiver. One gets no more once it holds a third as many as are free, so even
-- several slow receivers leave room for the rest.
function operations.claim(free, lease_milliseconds, in_flight)
  local open, claimed = cjson.decode(in_flight), {}
  sort_into_lines()
  for _, receiver in ipairs(redis.call('ZRANGE', RECEIVERS, 0, RECEIVERS_AT_ONCE - 1)) do
    local held = open[receiver] or 0
    while 3 * held < free - #claimed do
      local id = next_in_line(receiver)
      if not id then break end
      local owner, failures = read(id, 'owner', 'webhook_failures')
      redis.call('ZADD', OUTBOX, now + lease_milliseconds, id)
      redis.call('ZADD', RECEIVERS, now, receiver)
      table.insert(claimed, {id, owner, receiver, failures})
      held = held + 1
    end
    if redis.call('EXISTS', line_of(receiver)) == 0 then redis.call('ZREM', RECEIVERS, receiver) end
  end
  return claimed
end

-- `status` is what the webhook becomes; while that is `pending`, it is due again after `delay`.
function operations.record(id, attempt, status, delay)
  local previous, attempts, finished_at =
    read(id, 'webhook_status', 'webhook_attempts', 'finished_at')
  if not previous then return 0 end
  local kept = {}
  for line in ((attempts or '') .. attempt):gmatch('[^\n]+') do table.insert(kept, line) end
  local first = math.max(1, #kept - ATTEMPTS_KEPT + 1)
  write(id, 'webhook_attempts', table.concat(kept, '\n', first) .. '\n')
  count(status == 'delivered' and 'webhook:delivered' or 'webhook:failed')
  if previous ~= 'pending' and status ~= 'delivered' then return 1 end

  write(id, 'webhook_status', status)
  if status == 'pending' then
    redis.call('HINCRBY', job_key(id), 'webhook_failures', 1)
    write(id, 'webhook_due', now + delay)
    redis.call('ZADD', OUTBOX, now + delay, id)
  else
    if status == 'failed' then count('webhooks_abandoned') end
    redis.call('HDEL', job_key(id), 'webhook_due')
    redis.call('ZREM', OUTBOX, id)
    redis.call('ZADD', EXPIRABLE, finished_at, id)
  end
  return 1
end

function operations.resend(id)
  local url, finished_at = read(id, 'webhook_url', 'finished_at')
  if url and finished_at then queue_webhook(id) end
  return 1
end

function operations.secret(owner, candidate)
  redis.call('HSETNX', 'kofn:secrets', owner, candidate)
  return redis.call('HGET', 'kofn:secrets', owner)
end
