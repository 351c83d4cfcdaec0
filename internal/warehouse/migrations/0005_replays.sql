-- What a replay needs of a reject, and whether it has been replayed or dismissed.
ALTER TABLE rejects
    ADD COLUMN IF NOT EXISTS form LowCardinality(String),
    ADD COLUMN IF NOT EXISTS header String,
    ADD COLUMN IF NOT EXISTS separator String,
    ADD COLUMN IF NOT EXISTS key String,
    ADD COLUMN IF NOT EXISTS timestamp Int64,
    ADD COLUMN IF NOT EXISTS settled Bool;
