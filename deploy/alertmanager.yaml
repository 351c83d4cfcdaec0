# Give each receiver your own email_configs or webhook_configs.
route:
  receiver: operations
  group_by: [alertname]
  routes:
    # What Vigie finds in the book goes to those who steer it.
    - matchers: [alertname = Vigie]
      receiver: portfolio
      group_by: [product, signal]
      repeat_interval: 120h
receivers:
  - name: operations
  - name: portfolio
