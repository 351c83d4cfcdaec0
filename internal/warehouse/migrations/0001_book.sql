-- Every statement may run twice, and from two monitors at once.
-- Amounts are annual, in cents. Every period is [valid_from, valid_to).
-- The large tables keep fresh parts in one file, not one a column, and merge many at a time:
-- otherwise syncing and merging cost more than the inserts themselves.

-- Which set of topics this database was built from. The oldest row counts.
CREATE TABLE IF NOT EXISTS store (
    id String,
    lineage String,
    created_at DateTime64(9, 'UTC') DEFAULT now64(9)
) ENGINE = MergeTree ORDER BY created_at;

-- How far each partition has been stored. It is written after the rows.
CREATE TABLE IF NOT EXISTS progress (
    store_id LowCardinality(String),
    topic LowCardinality(String),
    partition Int32,
    next_offset SimpleAggregateFunction(max, Int64),
    applied SimpleAggregateFunction(max, Int64) COMMENT 'The next offset of policy-events',
    control SimpleAggregateFunction(max, Int64) COMMENT 'The last publication fully restated',
    known_at SimpleAggregateFunction(max, DateTime64(9, 'UTC'))
) ENGINE = AggregatingMergeTree ORDER BY (store_id, topic, partition);

-- Every version of every interval. Merges drop repeats and nothing else.
CREATE TABLE IF NOT EXISTS interval_history (
    policy_id String,
    unit String COMMENT 'Empty for the policy, else a plate',
    valid_from Date32,
    valid_to Date32,
    version Int64 COMMENT 'The offset in policy-events of the cause',
    known_at DateTime64(9, 'UTC'),
    deleted Bool,
    product LowCardinality(String),
    client_id String,
    inception Date32,
    term_from Date32,
    tenure UInt16 COMMENT 'Whole years from inception to the start of the term',
    plate String,
    attributes Map(LowCardinality(String), LowCardinality(String)) COMMENT 'With the variables and bands of the tariff',
    term_days Int32,
    year_days UInt16 COMMENT 'One day is 1 / year_days years of exposure',
    fleet_only Bool COMMENT 'A fleet in force, which is no unit',
    declared Int32 COMMENT 'If not 0, the row is that many vehicles whose plates are not known',
    tariff Int64,
    covers Array(LowCardinality(String)),
    unpriced_reasons Array(LowCardinality(String)),
    expected_nanoclaims Array(Int64),
    premium Array(Int64),
    list_premium Array(Int64),
    unpriced_premium Array(Int64),
    unpriced_list_premium Array(Int64),
    unmodelled_premium Array(Int64),
    technical_price Array(Int64),
    expected_loss Array(Int64),
    claims_handling Array(Int64),
    fixed_costs Array(Int64),
    commission Array(Int64),
    expenses Array(Int64),
    reinsurance Array(Int64),
    capital_charge Array(Int64),
    investment_income Array(Int64),
    expected_expenses Array(Int64),
    expected_reinsurance Array(Int64),
    risk_capital Array(Int64),
    profit_on_capital Array(Int64),
    loss_driven_price Array(Int64)
) ENGINE = ReplacingMergeTree ORDER BY (policy_id, unit, valid_from, valid_to, version)
SETTINGS index_granularity = 2048, min_bytes_for_wide_part = 200000000, merge_selector_base = 16;

-- The latest version of each interval: read it with FINAL, and without the deleted.
-- Both dates are in the key, so a filter on them is safe before FINAL, and the
-- days that are over sort first and are skipped.
CREATE TABLE IF NOT EXISTS intervals AS interval_history
ENGINE = ReplacingMergeTree(version) ORDER BY (valid_to, policy_id, unit, valid_from)
SETTINGS index_granularity = 8192, min_bytes_for_wide_part = 200000000, merge_selector_base = 8;

CREATE MATERIALIZED VIEW IF NOT EXISTS intervals_feed TO intervals AS SELECT * FROM interval_history;

-- Every version of every claim, each with all of its valuations.
CREATE TABLE IF NOT EXISTS claim_history (
    policy_id String,
    claim_id String,
    cover LowCardinality(String),
    version Int64 COMMENT 'The offset in policy-events of the cause',
    known_at DateTime64(9, 'UTC'),
    deleted Bool,
    product LowCardinality(String),
    client_id String,
    inception Date32,
    term_from Date32,
    tenure UInt16 COMMENT 'Whole years from inception to the start of the term',
    plate String,
    attributes Map(LowCardinality(String), LowCardinality(String)) COMMENT 'With the variables and bands of the tariff',
    occurred Date32,
    reported Date32,
    standing LowCardinality(String),
    unpriced Bool COMMENT 'No loss was expected of it',
    incurred Int64,
    details Map(LowCardinality(String), String),
    valued Array(Date32),
    closed Array(Bool),
    paid Array(Int64),
    reserve Array(Int64),
    recovered Array(Int64)
) ENGINE = ReplacingMergeTree ORDER BY (policy_id, claim_id, cover, version)
SETTINGS min_bytes_for_wide_part = 200000000, merge_selector_base = 16;

-- The latest version of each claim. Its dates can be corrected, so they are not in the key.
CREATE TABLE IF NOT EXISTS claims AS claim_history
ENGINE = ReplacingMergeTree(version) ORDER BY (policy_id, claim_id, cover)
SETTINGS min_bytes_for_wide_part = 200000000, merge_selector_base = 8;

CREATE MATERIALIZED VIEW IF NOT EXISTS claims_feed TO claims AS SELECT * FROM claim_history;

-- When each policy gained or lost its issue.
CREATE TABLE IF NOT EXISTS listings (
    policy_id String,
    version Int64 COMMENT 'The offset in policy-events of the cause',
    known_at DateTime64(9, 'UTC'),
    deleted Bool
) ENGINE = ReplacingMergeTree ORDER BY (policy_id, version);

CREATE TABLE IF NOT EXISTS conflicts (
    policy_id String,
    kind LowCardinality(String),
    event_id String,
    version Int64 COMMENT 'The offset in policy-events of the cause',
    known_at DateTime64(9, 'UTC'),
    deleted Bool,
    kept String,
    dropped String
) ENGINE = ReplacingMergeTree(version) ORDER BY (policy_id, kind, event_id);

-- The same bytes refused at the same place are one reject, however often they come.
CREATE TABLE IF NOT EXISTS rejects (
    source String,
    position String,
    record String,
    truncated Bool,
    field String,
    reason String,
    rejected_at DateTime64(9, 'UTC'),
    offset Int64
) ENGINE = ReplacingMergeTree(offset) ORDER BY (source, position, cityHash64(record));

-- The control topic.
CREATE TABLE IF NOT EXISTS publications (
    number Int64,
    kind LowCardinality(String),
    published_at DateTime64(9, 'UTC'),
    body String
) ENGINE = ReplacingMergeTree ORDER BY number;
