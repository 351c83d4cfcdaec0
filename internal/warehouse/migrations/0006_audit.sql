ALTER TABLE publications ADD COLUMN IF NOT EXISTS author String COMMENT 'The caller, or empty for Vigie itself';
