<!-- Written by Vigie at every start. Changes are lost. -->
<clickhouse>
  <timezone>UTC</timezone>
  <users_config>config.xml</users_config>

  <!-- The machine is shared with the broker, the pricer and the user. -->
  <max_server_memory_usage_to_ram_ratio>0.5</max_server_memory_usage_to_ram_ratio>

  <!-- Tables can be rebuilt from the topics, so dropping a large one is routine. -->
  <max_table_size_to_drop>0</max_table_size_to_drop>
  <max_partition_size_to_drop>0</max_partition_size_to_drop>

  <!-- There is no replica. Without these, a power cut could keep an offset and lose the rows before it. -->
  <merge_tree>
    <fsync_after_insert>1</fsync_after_insert>
    <min_rows_to_fsync_after_merge>1</min_rows_to_fsync_after_merge>
    <fsync_part_directory>1</fsync_part_directory>
  </merge_tree>

  <profiles>
    <default/>
    <keeper>
      <max_sessions_for_user>1</max_sessions_for_user>
      <max_concurrent_queries_for_user>1</max_concurrent_queries_for_user>
      <constraints>
        <max_concurrent_queries_for_user><readonly/></max_concurrent_queries_for_user>
      </constraints>
    </keeper>
  </profiles>

  <users>
    <!-- Runs the query that keeps the engine up, and cannot have a password. That query takes its only session. -->
    <default>
      <no_password/>
      <networks><ip>127.0.0.1</ip></networks>
      <profile>keeper</profile>
      <grants>
        <query>GRANT SYSTEM LISTEN ON *.*</query>
        <query>GRANT SELECT ON system.numbers</query>
      </grants>
    </default>
    <vigie>
      <password_sha256_hex>{{PASSWORD_SHA256}}</password_sha256_hex>
      <networks><ip>127.0.0.1</ip></networks>
      <profile>default</profile>
    </vigie>
  </users>
</clickhouse>
