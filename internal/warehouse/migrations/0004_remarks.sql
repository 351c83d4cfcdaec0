-- The latest remarks on each plate of a fleet, and under an empty plate on its contract.
CREATE TABLE IF NOT EXISTS remarks (
    policy_id String,
    plate String,
    version Int64,
    kind Array(LowCardinality(String)),
    first_day Array(Date32),
    end_day Array(Date32),
    event_id Array(String),
    category Array(LowCardinality(String)),
    vehicles Array(Int64),
    premium Array(Int64)
) ENGINE = ReplacingMergeTree(version) ORDER BY (policy_id, plate);
