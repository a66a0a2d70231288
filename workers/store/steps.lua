-- What workers do to jobs. A step is `<job id>/solve`, `<job id>/<part index>` or
-- `<job id>/combine`. Only the holder of a step's current lease number may end it.

local MOST_LOSSES = 3
-- Jobs go before parts, but a steady stream of jobs must not stop a study for good.
local LONGEST_PAUSE_OF_PARTS = 10000

local function read_steps(id, ...) return unpack(redis.call('HMGET', steps_key(id), ...)) end
local function write_steps(id, ...) redis.call('HSET', steps_key(id), ...) end

local function holds(id, name, lease) return read_steps(id, 'lease:' .. name) == lease end

local function end_lease(id, name)
  redis.call('ZREM', LEASES, id .. '/' .. name)
  redis.call('HDEL', steps_key(id), 'lease:' .. name, 'claimed_at:' .. name)
end

local function pop_own_step(owner)
  local order = {waiting_jobs(owner), waiting_parts(owner)}
  if now - (redis.call('HGET', LAST_PARTS, owner) or 0) > LONGEST_PAUSE_OF_PARTS then
    order = {order[2], order[1]}
  end
  for _, queue in ipairs(order) do
    local step = redis.call('ZPOPMIN', queue)[1]
    if step then
      if queue == waiting_parts(owner) then redis.call('HSET', LAST_PARTS, owner, now) end
      return step
    end
  end
end

-- The next step of the owner whose last turn is longest ago, and the number of this turn.
local function pop_step()
  while true do
    local owner = redis.call('ZPOPMIN', TURNS)[1]
    if not owner then return end
    local step = pop_own_step(owner)
    if step then
      local turn = redis.call('INCR', 'kofn:sequence')
      redis.call('HSET', LAST_TURNS, owner, turn)
      if redis.call('EXISTS', waiting_jobs(owner), waiting_parts(owner)) > 0 then
        redis.call('ZADD', TURNS, turn, owner)
      end
      return step, turn
    end
  end
end

-- A split job is charged for the time in which any of its steps ran to its end, so neither
-- waiting for other jobs nor an outage uses up its limit.
local function charge(id, name)
  local claimed_at, charged_until = read_steps(id, 'claimed_at:' .. name, 'charged_until')
  write_steps(id, 'charged_until', now)
  local since = math.max(claimed_at, charged_until or 0)
  return redis.call('HINCRBY', steps_key(id), 'spent', math.max(now - since, 0))
end

function operations.claim(lease_milliseconds)
  local step, lease = pop_step()
  if not step then return false end
  local id, name = step:match('(.+)/(.+)')
  local time_limit, created_at, started_at, release, stop =
    read(id, 'time_limit', 'created_at', 'started_at', 'release', 'stop')
  write_steps(id, 'lease:' .. name, lease, 'claimed_at:' .. name, now)
  redis.call('ZADD', LEASES, now + lease_milliseconds, step)
  if name == 'solve' then
    set_status(id, 'running')
    redis.call('HINCRBY', job_key(id), 'attempts', 1)
  end
  if not started_at then
    write(id, 'started_at', now)
    observe('wait', now - created_at)
  end
  local problem = name == 'solve' and read(id, 'problem')
  return {id, name, lease, time_limit, read_steps(id, 'spent') or 0, release, problem, stop}
end

-- Writes only when there is news or the lease has aged, since every write waits for the disk.
function operations.renew(id, name, lease, lease_milliseconds, progress, best)
  if not holds(id, name, lease) then return 0 end
  local step = id .. '/' .. name
  if redis.call('ZSCORE', LEASES, step) - now < lease_milliseconds * 7 / 8 then
    redis.call('ZADD', LEASES, now + lease_milliseconds, step)
  end
  local known_progress, stop = read(id, 'progress', 'stop')
  if name == 'solve' and tonumber(progress) > (tonumber(known_progress) or 0) then
    write(id, 'progress', progress)
  end
  if best ~= '' then write(id, 'best_so_far', best) end
  return stop and 2 or 1
end

-- Returns -1 if there is no room. An owner who is past their quota has the lower ceiling.
function operations.succeed(id, name, lease, result, headline, ceiling, lower_ceiling)
  if not holds(id, name, lease) then return 0 end
  local owner, quota = read(id, 'owner', 'quota')
  if quota and quota ~= '0' and stored_by(owner) > tonumber(quota) then ceiling = lower_ceiling end
  if stored_in_all() + #result > tonumber(ceiling) then return -1 end
  write(id, 'result', result, 'headline', headline, 'progress', 1)
  measure(id)
  end_job(id, 'succeeded')
  return 1
end

-- Both for the price of one write to the disk.
function operations.succeed_and_claim(lease_milliseconds, ...)
  local outcome = operations.succeed(...)
  return {outcome, outcome >= 0 and operations.claim(lease_milliseconds)}
end

function operations.fail(id, name, lease, code, detail)
  if not holds(id, name, lease) then return 0 end
  write(id, 'error_code', code, 'error_detail', detail)
  count('error:' .. code)
  end_job(id, 'failed')
  return 1
end

function operations.split(id, name, lease, shared, parts)
  if not holds(id, name, lease) then return 0 end
  charge(id, name)
  end_lease(id, name)
  write_steps(id, 'shared', shared, 'part_count', parts, 'parts_left', parts)
  for index = 0, parts - 1 do enqueue(id, index) end
  redis.call('HSET', LAST_PARTS, (read(id, 'owner')), now)
  return tonumber(parts)
end

-- Returns how many steps this adds to the queue: the last part adds `combine`.
function operations.finish_part(id, name, lease, output)
  if not holds(id, name, lease) then return 0 end
  local parts, settled = part_count(id), 1
  local owner, time_limit, stop = read(id, 'owner', 'time_limit', 'stop')
  if charge(id, name) >= time_limit * 1000 or stop then
    for index = 0, parts - 1 do
      settled = settled + redis.call('ZREM', waiting_parts(owner), id .. '/' .. index)
    end
  end
  end_lease(id, name)
  if output then write_steps(id, 'output:' .. name, output) end
  local left = redis.call('HINCRBY', steps_key(id), 'parts_left', -settled)
  write(id, 'progress', math.floor(1000 * (parts - left) / (parts + 1)) / 1000)
  if left > 0 then return 0 end
  enqueue(id, 'combine')
  return 1
end

function operations.hand_back(id, name, lease)
  if not holds(id, name, lease) then return 0 end
  end_lease(id, name)
  enqueue(id, name)
  if name == 'solve' then
    set_status(id, 'queued')
    write(id, 'progress', 0)
  else
    redis.call('HINCRBY', job_key(id), 'attempts', 1)
  end
  return 1
end

function operations.lose(id, name, lease)
  if not holds(id, name, lease) then return 0 end
  count('lost_attempts')
  if redis.call('HINCRBY', steps_key(id), 'losses:' .. name, 1) < MOST_LOSSES then
    return operations.hand_back(id, name, lease)
  end
  return operations.fail(id, name, lease, 'worker_lost',
    'the process solving this job died in each of ' .. MOST_LOSSES .. ' attempts, so it was not ' ..
    'tried again; it may need more memory than the worker has')
end

function operations.reclaim()
  local ids = {}
  for place, step in ipairs(redis.call('ZRANGE', LEASES, '-inf', now, 'BYSCORE')) do
    local id, name = step:match('(.+)/(.+)')
    local lease = read_steps(id, 'lease:' .. name)
    redis.call('ZREM', LEASES, step)
    if lease then operations.lose(id, name, lease) end
    ids[place] = id
  end
  return ids
end

function operations.waiting()
  local steps = 0
  for _, owner in ipairs(redis.call('ZRANGE', TURNS, 0, -1)) do
    steps = steps + redis.call('ZCARD', waiting_jobs(owner))
      + redis.call('ZCARD', waiting_parts(owner))
  end
  return steps
end
