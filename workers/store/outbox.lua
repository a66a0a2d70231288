-- Webhooks that are due. Claiming one moves it into the future, so a dead sender only delays it.

local LOOK_AHEAD = 128
local POSTPONE_MILLISECONDS = 5000
local ATTEMPTS_KEPT = 20

-- `in_flight` is a JSON object: how many deliveries the caller has open to each receiver.
function operations.claim(wanted, lease_milliseconds, most_per_receiver, in_flight)
  local open, claimed = cjson.decode(in_flight), {}
  local due = redis.call('ZRANGE', OUTBOX, '-inf', now, 'BYSCORE', 'LIMIT', 0, LOOK_AHEAD)
  for _, id in ipairs(due) do
    if #claimed == tonumber(wanted) then break end
    local owner, url = read(id, 'owner', 'webhook_url')
    local receiver = url:match('//([^/?#]*)')
    if (open[receiver] or 0) < tonumber(most_per_receiver) then
      open[receiver] = (open[receiver] or 0) + 1
      redis.call('ZADD', OUTBOX, now + lease_milliseconds, id)
      table.insert(claimed, {id, owner, receiver, (read(id, 'webhook_failures'))})
    elseif #due == LOOK_AHEAD then
      -- One slow receiver's backlog must not hide everyone else's webhooks.
      redis.call('ZADD', OUTBOX, now + POSTPONE_MILLISECONDS, id)
    end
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
