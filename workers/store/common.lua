-- Shared by the other scripts. docs/jobs.md describes the keys.

local FORMAT = '2'
local TURNS = 'kofn:turns'
local LAST_TURNS = 'kofn:last_turns'
local LAST_PARTS = 'kofn:last_parts'
local STORED = 'kofn:stored'
local LEASES = 'kofn:leases'
local OUTBOX = 'kofn:outbox'
local EXPIRABLE = 'kofn:expirable'
local COUNTERS = 'kofn:counters'

local stored_format = redis.call('GET', 'kofn:format')
if stored_format and stored_format ~= FORMAT and stored_format ~= '1' then
  return redis.error_reply('ERR the jobs are stored in format ' .. stored_format ..
    ', but this release of kofn reads format ' .. FORMAT)
end

-- Milliseconds on Redis's clock, so that the clocks of other machines never matter.
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local operations = {}

local function job_key(id) return 'kofn:job:' .. id end
local function steps_key(id) return 'kofn:steps:' .. id end
local function index_key(owner, status) return 'kofn:index:' .. status .. ':' .. owner end
local function waiting_jobs(owner) return 'kofn:waiting:jobs:' .. owner end
local function waiting_parts(owner) return 'kofn:waiting:parts:' .. owner end
local function idempotency_keys(owner) return 'kofn:idempotency:' .. owner end

local function read(id, ...) return unpack(redis.call('HMGET', job_key(id), ...)) end
local function write(id, ...) redis.call('HSET', job_key(id), ...) end
local function count(name, amount) redis.call('HINCRBY', COUNTERS, name, amount or 1) end

local function is_unfinished(status) return status == 'queued' or status == 'running' end

-- A histogram with bounds at 1, 4, 16, ... milliseconds.
local function observe(name, milliseconds)
  local bound = 1
  while bound < milliseconds do bound = bound * 4 end
  count(name .. ':' .. bound)
  count(name .. ':sum', math.max(milliseconds, 0))
end

local function set_status(id, status)
  local owner, previous, position, batch = read(id, 'owner', 'status', 'position', 'batch')
  if previous then
    redis.call('ZREM', index_key(owner, previous), id)
    if is_unfinished(previous) then count(previous, -1) end
    if batch then
      redis.call('HINCRBY', job_key(batch), previous, -1)
      redis.call('HINCRBY', job_key(batch), status, 1)
    end
  end
  if previous == 'running' then redis.call('HDEL', job_key(id), 'best_so_far') end
  redis.call('ZADD', index_key(owner, status), position, id)
  if is_unfinished(status) then count(status) end
  write(id, 'status', status)
end

-- A record's keys and indexes take about this much beside its texts.
local OVERHEAD_BYTES = 1000

local function stored_by(owner) return tonumber(redis.call('HGET', STORED, owner)) or 0 end
local function stored_in_all() return tonumber(redis.call('HGET', COUNTERS, 'stored')) or 0 end

local function account(owner, bytes)
  if redis.call('HINCRBY', STORED, owner, bytes) == 0 then redis.call('HDEL', STORED, owner) end
  count('stored', bytes)
end

-- Brings a record's size, and its owner's total, up to date.
local function measure(id)
  local owner, earlier = read(id, 'owner', 'size')
  local size = OVERHEAD_BYTES
  for _, field in ipairs({'problem', 'metadata', 'result', 'jobs'}) do
    size = size + redis.call('HSTRLEN', job_key(id), field)
  end
  write(id, 'size', size)
  account(owner, size - (earlier or 0))
end

-- An owner's place in line is the time of their last turn.
local function join_line(owner)
  redis.call('ZADD', TURNS, 'NX', redis.call('HGET', LAST_TURNS, owner) or 0, owner)
end

local function enqueue(id, name)
  local owner, position = read(id, 'owner', 'position')
  if tonumber(name) then
    -- Ranking parts by index lets several studies take turns.
    redis.call('ZADD', waiting_parts(owner), name, id .. '/' .. name)
  else
    redis.call('ZADD', waiting_jobs(owner), position, id .. '/' .. name)
  end
  join_line(owner)
end

-- Format 1 had one queue for all owners. Its records are measured later, by `upgrade.py`.
if stored_format == '1' then
  for _, queue in ipairs({'kofn:waiting:jobs', 'kofn:waiting:parts'}) do
    for _, step in ipairs(redis.call('ZRANGE', queue, 0, -1)) do enqueue(step:match('(.+)/(.+)')) end
    redis.call('DEL', queue)
  end
  redis.call('DEL', 'kofn:last_part_at')
  redis.call('MSET', 'kofn:format', FORMAT, 'kofn:upgrade_cursor', 0)
end

local function part_count(id)
  return tonumber(redis.call('HGET', steps_key(id), 'part_count')) or 0
end

-- Takes every step out of the queues and voids its lease, which stops whoever is running it.
local function drop_steps(id)
  local owner = read(id, 'owner')
  for index = 0, part_count(id) - 1 do
    redis.call('ZREM', waiting_parts(owner), id .. '/' .. index)
    redis.call('ZREM', LEASES, id .. '/' .. index)
  end
  redis.call('ZREM', waiting_jobs(owner), id .. '/solve', id .. '/combine')
  redis.call('ZREM', LEASES, id .. '/solve', id .. '/combine')
  redis.call('DEL', steps_key(id))
end

local function queue_webhook(id)
  write(id, 'webhook_status', 'pending', 'webhook_failures', 0, 'webhook_due', now)
  redis.call('ZADD', OUTBOX, now, id)
  redis.call('ZREM', EXPIRABLE, id)
  redis.call('PUBLISH', 'kofn:webhooks', id)
end

local function announce_end(id)
  write(id, 'finished_at', now)
  if read(id, 'webhook_url') then queue_webhook(id) else redis.call('ZADD', EXPIRABLE, now, id) end
  redis.call('PUBLISH', 'kofn:ended', id)
end

-- A batch is a record of the kind `batch`, which counts its jobs by status.
local function end_batch_if_done(id)
  local queued, running, failed, cancelled, finished_at =
    read(id, 'queued', 'running', 'failed', 'cancelled', 'finished_at')
  if finished_at or queued + running > 0 then return end
  local status = cancelled ~= '0' and 'cancelled' or failed ~= '0' and 'failed' or 'succeeded'
  write(id, 'status', status)
  announce_end(id)
end

-- The one way into a final state. Callers have checked that the job is unfinished.
local function end_job(id, status)
  local kind, started_at, batch = read(id, 'kind', 'started_at', 'batch')
  drop_steps(id)
  set_status(id, status)
  count('ended:' .. kind .. ':' .. status)
  if started_at then observe('run', now - started_at) end
  announce_end(id)
  if batch then end_batch_if_done(batch) end
end
