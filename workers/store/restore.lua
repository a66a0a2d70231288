-- Adds the records of a backup to a store that is in use.

local SECRETS = 'kofn:secrets'

local function is_open(batch)
  local owner, finished_at = read(batch, 'owner', 'finished_at')
  return owner and not finished_at
end

-- Stores what a job and a batch have in common. The arguments after `id` are the fields.
local function add_record(id, ...)
  redis.call('SET', 'kofn:format', FORMAT)
  write(id, ...)
  local owner, position, key, finished_at, webhook =
    read(id, 'owner', 'position', 'idempotency_key', 'finished_at', 'webhook_status')
  local lead = math.ceil(position) - (redis.call('GET', 'kofn:sequence') or 0)
  if lead > 0 then redis.call('INCRBY', 'kofn:sequence', lead) end
  if key and redis.call('HSETNX', idempotency_keys(owner), key, id) == 0 then
    redis.call('HDEL', job_key(id), 'idempotency_key')
  end
  measure(id)
  if webhook == 'pending' then
    redis.call('ZADD', OUTBOX, now, id)
  elseif finished_at then
    redis.call('ZADD', EXPIRABLE, finished_at, id)
  end
end

-- Pages of a list would skip a job that shared its position with another.
local function take_free_position(id)
  local owner, position = read(id, 'owner', 'position')
  while redis.call('ZCOUNT', index_key(owner, 'all'), position, position) > 0 do
    position = string.format('%.3f', position + 0.001)
  end
  write(id, 'position', position)
  redis.call('ZADD', index_key(owner, 'all'), position, id)
end

function operations.add_batch(id, ...)
  if not read(id, 'owner') then add_record(id, ...) end
  return 1
end

-- Counts a batch's jobs afresh, and returns the ids of those that the store holds, or false if the
-- batch has ended or is gone. `if_absent` has a word for each job: `queued` if the backup will bring
-- it, and otherwise how it ended. So the batch cannot end before the last of them is back.
function operations.await_jobs(id, if_absent)
  if not is_open(id) then return false end
  local counts = {queued = 0, running = 0, succeeded = 0, failed = 0, cancelled = 0}
  local next_word, held = if_absent:gmatch('%S+'), {}
  for job in read(id, 'jobs'):gmatch('%S+') do
    local status, word = read(job, 'status'), next_word()
    if status then
      write(job, 'batch', id)
      table.insert(held, job)
    end
    counts[status or word] = counts[status or word] + 1
  end
  for status, total in pairs(counts) do write(id, status, total) end
  end_batch_if_done(id)
  return held
end

-- Returns 1 if the store lacked the job. `batch` is the one that awaits it, or is empty.
function operations.add_job(id, batch, ...)
  if read(id, 'owner') then return 0 end
  add_record(id, ...)
  take_free_position(id)
  local status = read(id, 'status')
  redis.call('HDEL', job_key(id), 'status')
  set_status(id, status)
  if status == 'queued' then enqueue(id, 'solve') end
  if is_open(batch) then
    write(id, 'batch', batch)
    redis.call('HINCRBY', job_key(batch), 'queued', -1)
    redis.call('HINCRBY', job_key(batch), status, 1)
    end_batch_if_done(batch)
  elseif status == 'queued' then
    -- Its batch has ended with this job counted, or is gone.
    redis.call('HDEL', job_key(id), 'batch')
  end
  return 1
end

-- Returns the owner's secret as it is afterwards.
function operations.add_secret(owner, secret, replaces)
  redis.call(replaces == '1' and 'HSET' or 'HSETNX', SECRETS, owner, secret)
  return redis.call('HGET', SECRETS, owner)
end
