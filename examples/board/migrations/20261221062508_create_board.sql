-- weft:migration 1

CREATE TYPE "task_status" AS ENUM ('todo', 'doing', 'done');

CREATE TABLE "tasks" (
  "id" uuid NOT NULL DEFAULT gen_random_uuid(),
  "workspace_id" uuid NOT NULL,
  "title" varchar(200) NOT NULL,
  "status" "task_status" NOT NULL DEFAULT 'todo',
  "created_at" timestamptz(3) NOT NULL DEFAULT now(),
  CONSTRAINT "tasks_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "workspaces" (
  "id" uuid NOT NULL DEFAULT gen_random_uuid(),
  "slug" varchar(40) NOT NULL,
  "name" varchar(80) NOT NULL,
  "position" integer NOT NULL,
  CONSTRAINT "workspaces_pkey" PRIMARY KEY ("id"),
  CONSTRAINT "workspaces_slug_key" UNIQUE ("slug")
);

CREATE INDEX "tasks_workspace_id_status_created_at_idx" ON "tasks" ("workspace_id", "status", "created_at");

ALTER TABLE "tasks" ADD CONSTRAINT "tasks_workspace_id_fkey" FOREIGN KEY ("workspace_id") REFERENCES "workspaces" ("id");

CREATE OR REPLACE FUNCTION weft_notify_live() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  tenant text;
BEGIN
  -- The argument names the tenant column. A statement that changed no row sends nothing.
  FOR tenant IN EXECUTE format(
    CASE
      WHEN TG_OP = 'TRUNCATE' THEN 'SELECT NULL::text'
      WHEN TG_NARGS = 0 AND TG_OP = 'DELETE' THEN 'SELECT NULL::text FROM old_rows LIMIT 1'
      WHEN TG_NARGS = 0 THEN 'SELECT NULL::text FROM new_rows LIMIT 1'
      WHEN TG_OP = 'INSERT' THEN 'SELECT DISTINCT %1$I::text FROM new_rows'
      WHEN TG_OP = 'DELETE' THEN 'SELECT DISTINCT %1$I::text FROM old_rows'
      ELSE 'SELECT %1$I::text FROM old_rows UNION SELECT %1$I::text FROM new_rows'
    END,
    TG_ARGV[0]
  ) LOOP
    PERFORM pg_notify('weft_live', json_build_object('table', TG_TABLE_NAME, 'tenant', tenant)::text);
  END LOOP;
  RETURN NULL;
END
$$;

CREATE OR REPLACE TRIGGER weft_live_insert AFTER INSERT ON "tasks"
  REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION weft_notify_live('workspace_id');

CREATE OR REPLACE TRIGGER weft_live_update AFTER UPDATE ON "tasks"
  REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION weft_notify_live('workspace_id');

CREATE OR REPLACE TRIGGER weft_live_delete AFTER DELETE ON "tasks"
  REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION weft_notify_live('workspace_id');

CREATE OR REPLACE TRIGGER weft_live_truncate AFTER TRUNCATE ON "tasks"
  FOR EACH STATEMENT EXECUTE FUNCTION weft_notify_live('workspace_id');
