-- The state of each monitor's detector. If it is lost, the history is gone through again.
CREATE TABLE IF NOT EXISTS detectors (
    monitor String,
    definition String COMMENT 'The monitor that the state belongs to',
    counted_before Date32,
    intervals Int64 COMMENT 'What the product had before that day, when the state was saved',
    claims Int64,
    state String,
    saved_at DateTime64(9, 'UTC') DEFAULT now64(9)
) ENGINE = ReplacingMergeTree(saved_at) ORDER BY monitor;

-- How many records of policy-events the detectors have taken into account.
CREATE TABLE IF NOT EXISTS detections (
    one UInt8 DEFAULT 1,
    records SimpleAggregateFunction(max, Int64)
) ENGINE = AggregatingMergeTree ORDER BY one;

-- The hours in which events of each kind came in.
CREATE TABLE IF NOT EXISTS activity (
    kind LowCardinality(String),
    hour DateTime('UTC'),
    last SimpleAggregateFunction(max, DateTime64(9, 'UTC'))
) ENGINE = AggregatingMergeTree ORDER BY (kind, hour);
