-- A SQLite database as release 1.0.0 wrote it. Every later release must open it.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE api_keys (
	id TEXT NOT NULL,
	name TEXT NOT NULL,
	sha256 TEXT NOT NULL,
	scopes JSON NOT NULL,
	created_at DATETIME NOT NULL,
	revoked_at DATETIME,
	CONSTRAINT pk_api_keys PRIMARY KEY (id)
);
INSERT INTO "api_keys" VALUES('key_dc15483ede24','dashboard','42a7bcb7f477879e0605c9cc3f604423cec66dd38e449e5deca102769d637d3f','["read"]','2026-12-21 13:07:11.552908',NULL);
CREATE TABLE files (
	number INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	id TEXT NOT NULL,
	name TEXT NOT NULL,
	size_bytes BIGINT NOT NULL,
	sha256 TEXT NOT NULL,
	storage_key TEXT NOT NULL,
	created_at DATETIME NOT NULL,
	created_by TEXT NOT NULL,
	job_id TEXT,
	CONSTRAINT uq_files_id UNIQUE (id),
	CONSTRAINT fk_files_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "files" VALUES(1,'file_77622e678df09f9101debe47','roster.csv',16,'2c0d4bc2440fb3deb07767113d031724a45f59ec7c7447caadbcf320d97ddfc0','uploads/file_77622e678df09f9101debe47','2026-12-21 13:06:55.330729','local',NULL);
INSERT INTO "files" VALUES(2,'file_0a0485d2bc3fff0af0f89356','assignment-2024-06-03.csv',96,'5fcd0aed146fb4c2d056da080d248c8457198752a691bce892241033019372bb','outputs/assignment_8ea4f246004c88f8c9ea9839/1/file_0a0485d2bc3fff0af0f89356','2026-12-21 13:06:55.551306','local','assignment_8ea4f246004c88f8c9ea9839');
INSERT INTO "files" VALUES(3,'file_08ad94f2290eb32c2d3015b8','twice.csv',16,'296962169f834fc0720d7e2ee9f0701bb75ecf8a5b8b5f8870c9f00d39628238','uploads/file_08ad94f2290eb32c2d3015b8','2026-12-21 13:06:55.587451','local',NULL);
INSERT INTO "files" VALUES(4,'file_837c62beef1f759e51492f13','readings.csv',122,'ea6dd7b1aa81bb7f4350c6079d0bb8fa065ca1d6089051502a36376a124da4df','uploads/file_837c62beef1f759e51492f13','2026-12-21 13:06:55.738894','local',NULL);
INSERT INTO "files" VALUES(5,'file_727558c58c8f20a67a83efba','settlement-2024-06-03.csv',137,'d79466d5eacdca8f44280e22ea527f472a23ce7f9654cba807897f8d8dfac582','outputs/settlement_9f55f124c76b4f2c07e375ce/1/file_727558c58c8f20a67a83efba','2026-12-21 13:06:55.897889','local','settlement_9f55f124c76b4f2c07e375ce');
INSERT INTO "files" VALUES(6,'file_dff17cb115d4d0b4d9a4a7f9','settlement-lines-2024-06-03.csv',133,'b625f79de6e0b36a2ed7c6a4641cf6374c3e5553b633fdab7af615a5a3cf7f00','outputs/settlement_9f55f124c76b4f2c07e375ce/1/file_dff17cb115d4d0b4d9a4a7f9','2026-12-21 13:06:55.898067','local','settlement_9f55f124c76b4f2c07e375ce');
CREATE TABLE job_documents (
	job_id TEXT NOT NULL,
	request TEXT NOT NULL,
	result TEXT,
	CONSTRAINT pk_job_documents PRIMARY KEY (job_id),
	CONSTRAINT fk_job_documents_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
INSERT INTO "job_documents" VALUES('plan_07be86ff86435ab8e4c18a9d','{"forecast":{"start":"2024-06-03T00:00:00Z","unit":"MW","values":[100.0,40.0]},"tariff":{"flat_rate":110.0,"currency":"CAD"},"supply":{"tiers":[{"up_to_mw":70.0,"price":10.0},{"price":90.0}]},"population":{"segments":[{"name":"all","discomfort":{"distribution":"exponential","mean":10.0,"exponent":1.0}}]},"mechanism":"robust"}','{"mechanism":"robust","currency":"CAD","slots":[{"start":"2024-06-03T00:00:00Z","end":"2024-06-03T01:00:00Z"},{"start":"2024-06-03T01:00:00Z","end":"2024-06-03T02:00:00Z"}],"offers":[{"id":"offer-1","segment":"all","from_slot":null,"to_slot":1,"fraction":0.9999912302780389,"discount":3.56679,"acceptance":0.3000028392371293,"shifted_mwh":30.000020829564164,"rule_id":"rule-1"}],"prices":[],"billing":{"basis":"all_energy_in_slot","needs_customer_baseline":false,"flat_rate":110.0,"rules":[{"id":"rule-1","segment":"all","slot":1,"start":"2024-06-03T01:00:00Z","end":"2024-06-03T02:00:00Z","discount":3.56679,"rate":106.43321,"text":"All electricity that you use between 01:00 and 02:00 on 3 June 2024 earns a discount of 0.00356679 CAD per kWh on the usual rate of 0.11."}]},"load":{"baseline_mwh":[100.0,40.0],"planned_mwh":[69.99997917043584,70.00002082956416]},"cost":{"baseline":3800.0,"production":1400.0016663651331,"discounts":249.67412310441742,"wasted_discounts":142.67034880973625,"total":1649.6757894695506,"savings":2150.3242105304494,"savings_share":0.565874792244855,"dictatorial":1400.0},"optimality":{"status":"optimal","lower_bound":1649.671082698886,"gap":2.188860795540552e-6,"stopped_by":"gap","solve_seconds":0.015505919000133872},"warnings":[]}');
INSERT INTO "job_documents" VALUES('assignment_8ea4f246004c88f8c9ea9839','{"plan_id":"plan_07be86ff86435ab8e4c18a9d","roster_file_id":"file_77622e678df09f9101debe47"}','{"file_id":"file_0a0485d2bc3fff0af0f89356","plan_sha256":"c4b82aac90044f0cc3e3dde0b093765c3a73aa760d0c82ccfb621362216c387a","groups":{"offer":2,"no_offer":0,"control":0,"opted_out":0},"cohorts":[{"id":"20240603-02eca5-1","segment":"all","customers":2,"energy_share":1.0,"offer_ids":["offer-1"]}],"offers":[{"id":"offer-1","fraction":1.0,"first_cohort":0,"last_cohort":0}],"expected":{"baseline":3800.0,"production":1400.0227138970342,"discounts":249.67631269626006,"wasted_discounts":142.6716,"total":1649.6990265932943,"savings":2150.3009734067055,"savings_share":0.565868677212291,"dictatorial":1400.0},"notes":["Read text in one column.","The header is in row 1."],"warnings":[]}');
INSERT INTO "job_documents" VALUES('assignment_09c5ebb103fa4d5799148a0d','{"plan_id":"plan_07be86ff86435ab8e4c18a9d","roster_file_id":"file_08ad94f2290eb32c2d3015b8"}',NULL);
INSERT INTO "job_documents" VALUES('settlement_9f55f124c76b4f2c07e375ce','{"assignment_id":"assignment_8ea4f246004c88f8c9ea9839","meter_file_ids":["file_837c62beef1f759e51492f13"]}','{"file_id":"file_727558c58c8f20a67a83efba","lines_file_id":"file_dff17cb115d4d0b4d9a4a7f9","currency":"CAD","totals":{"settled":2,"held":0,"energy_kwh":20.0,"credited_kwh":10.0,"charge":"2.20","credit":"0.04","amount_due":"2.16"},"held":[],"measured":[],"notes":["readings.csv: Read text separated by commas.","readings.csv: The header is in row 1."],"warnings":[]}');
INSERT INTO "job_documents" VALUES('plan_c6670dae6efc083db4b911e5','{"forecast":{"start":"2024-06-03T00:00:00Z","unit":"MW","values":[100.0,40.0]},"tariff":{"flat_rate":110.0,"currency":"CAD"},"supply":{"tiers":[{"up_to_mw":70.0,"price":10.0},{"price":90.0}]},"population":{"segments":[{"name":"all","discomfort":{"distribution":"exponential","mean":10.0,"exponent":1.0}}]},"mechanism":"optimized"}',NULL);
CREATE TABLE job_sources (
	job_id TEXT NOT NULL,
	field TEXT NOT NULL,
	source_job_id TEXT,
	source_file_id TEXT,
	CONSTRAINT pk_job_sources PRIMARY KEY (job_id, field),
	CONSTRAINT fk_job_sources_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE,
	CONSTRAINT fk_job_sources_source_job_id FOREIGN KEY(source_job_id) REFERENCES jobs (id),
	CONSTRAINT fk_job_sources_source_file_id FOREIGN KEY(source_file_id) REFERENCES files (id)
);
INSERT INTO "job_sources" VALUES('assignment_8ea4f246004c88f8c9ea9839','plan_id','plan_07be86ff86435ab8e4c18a9d',NULL);
INSERT INTO "job_sources" VALUES('assignment_8ea4f246004c88f8c9ea9839','roster_file_id',NULL,'file_77622e678df09f9101debe47');
INSERT INTO "job_sources" VALUES('settlement_9f55f124c76b4f2c07e375ce','assignment_id','assignment_8ea4f246004c88f8c9ea9839',NULL);
INSERT INTO "job_sources" VALUES('settlement_9f55f124c76b4f2c07e375ce','meter_file_ids[0]',NULL,'file_837c62beef1f759e51492f13');
CREATE TABLE jobs (
	number INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	id TEXT NOT NULL,
	kind TEXT NOT NULL,
	lane TEXT NOT NULL,
	status TEXT NOT NULL,
	created_at DATETIME NOT NULL,
	started_at DATETIME,
	finished_at DATETIME,
	created_by TEXT NOT NULL,
	idempotency_key TEXT,
	request_sha256 TEXT NOT NULL,
	attempts INTEGER NOT NULL,
	lost_attempts INTEGER NOT NULL,
	lease_until DOUBLE,
	progress_fraction DOUBLE NOT NULL,
	progress_message TEXT NOT NULL,
	summary JSON NOT NULL,
	error JSON,
	CONSTRAINT uq_jobs_id UNIQUE (id),
	CONSTRAINT uq_jobs_kind_created_by_idempotency_key UNIQUE (kind, created_by, idempotency_key)
);
INSERT INTO "jobs" VALUES(1,'plan_07be86ff86435ab8e4c18a9d','plan','plans','succeeded','2026-12-21 13:06:55.107432','2026-12-21 13:06:55.115416','2026-12-21 13:06:55.164324','local',NULL,'3adfaf3dd4e525622509d499799f2ed2b447d9e95811e8b8d4c69efa0605aa00',1,0,NULL,1.0,'Succeeded','{"savings": 2150.3242105304494, "mechanism": "robust", "day": "2024-06-03", "currency": "CAD"}',NULL);
INSERT INTO "jobs" VALUES(2,'assignment_8ea4f246004c88f8c9ea9839','assignment','batch','succeeded','2026-12-21 13:06:55.351991','2026-12-21 13:06:55.375155','2026-12-21 13:06:55.550273','local',NULL,'34096f1f1b98642c8eb99222b24e2e58ced4b390f5fe9b880653efb8f6de9b5a',1,0,NULL,1.0,'Succeeded','{"savings": 2150.3009734067055, "mechanism": "robust", "day": "2024-06-03", "currency": "CAD", "customers": 2}',NULL);
INSERT INTO "jobs" VALUES(3,'assignment_09c5ebb103fa4d5799148a0d','assignment','batch','failed','2026-12-21 13:06:55.633903','2026-12-21 13:06:55.667352','2026-12-21 13:06:55.717520','local',NULL,'0ad8cf0d2a38400c5d6264720a8065250f89240a72334f8da84fd9ddea92c5dc',1,0,NULL,0.0,'Failed','{"savings": null, "mechanism": "robust", "day": "2024-06-03", "currency": "CAD"}','{"code": "invalid_input", "message": "roster_file_id: twice.csv: customer_id is ''1'' in rows 2 and 3, but duplicate ids are refused; keep one row", "errors": [{"field": "roster_file_id", "message": "twice.csv: customer_id is ''1'' in rows 2 and 3, but duplicate ids are refused; keep one row"}]}');
INSERT INTO "jobs" VALUES(4,'settlement_9f55f124c76b4f2c07e375ce','settlement','batch','succeeded','2026-12-21 13:06:55.772258','2026-12-21 13:06:55.775666','2026-12-21 13:06:55.897033','local',NULL,'b5daec175f575f796f028d77f25d5bfe0d272a237f8292efd8d3ccf5bf7b50cd',1,0,NULL,1.0,'Succeeded','{"savings": null, "mechanism": "robust", "day": "2024-06-03", "currency": "CAD", "customers": 2}',NULL);
INSERT INTO "jobs" VALUES(5,'plan_c6670dae6efc083db4b911e5','plan','plans','queued','2026-12-21 13:07:08.090186',NULL,NULL,'local','monday','fbb2f3450f600bb91e5feaa91df352bb260317e6093e88da2340ab9e1cbca1cd',0,0,NULL,0.0,'Queued','{"savings": null, "mechanism": "optimized", "day": "2024-06-03", "currency": "CAD"}',NULL);
CREATE INDEX ix_jobs_kind_number ON jobs (kind, number);
CREATE INDEX ix_jobs_status_lane_number ON jobs (status, lane, number);
CREATE INDEX ix_files_job_id ON files (job_id);
CREATE INDEX ix_job_sources_source_job_id ON job_sources (source_job_id);
CREATE INDEX ix_job_sources_source_file_id ON job_sources (source_file_id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('jobs',5);
INSERT INTO "sqlite_sequence" VALUES('files',6);
COMMIT;
