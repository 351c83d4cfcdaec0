-- Every version of each policy's experience. Reports apply the latest to its units.
CREATE TABLE IF NOT EXISTS experience (
    policy_id String,
    product LowCardinality(String),
    version Int64,
    known_at DateTime64(9, 'UTC'),
    deleted Bool,
    parameters Int64,
    weight_millicents Int64,
    capped_cost Int64,
    credibility_millionths Int64,
    factor_millionths Int64
) ENGINE = ReplacingMergeTree ORDER BY (policy_id, product, version);
