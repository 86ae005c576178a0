# They expect a scrape job named sep2. The nodes of a cluster give the same figures for the fleet, so those take the greatest.
groups:
  - name: sep2-server
    rules:
      - alert: Sep2NodeDown
        expr: up{job="sep2"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} gives no metrics."
      - alert: Sep2StoreTakesNoWrites
        expr: sep2_store_writable == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} can store no order and no reading. Its log names the cause."
      - alert: Sep2NodeAlarm
        expr: sep2_server_alarms > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has an alarm about its clock, certificates, audit trail or ports."
      - alert: Sep2WebhookLags
        expr: max by (webhook) (sep2_webhook_lag_seconds) > 600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The webhook {{ $labels.webhook }} is over ten minutes behind."
  - name: sep2-fleet
    rules:
      - alert: Sep2PlantNotReleased
        expr: max(sep2_alarms{name="releaseFailed"}) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "A plant may still hold a command that no longer applies."
      - alert: Sep2SourceOfOrdersLost
        expr: max by (name) (sep2_alarms{name=~"mastersLost|vtnFailing"}) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "A control centre or an OpenADR server is out of contact ({{ $labels.name }})."
      - alert: Sep2ManyDevicesOffline
        expr: |
          max by (protocol) (sep2_devices{state="offline"})
            / sum by (protocol) (max by (protocol, state) (sep2_devices)) > 0.2
        for: 20m
        labels: {severity: warning}
        annotations:
          summary: "Over a fifth of the {{ $labels.protocol }} devices are offline."
      - alert: Sep2ManyDevicesNotComplying
        expr: max(sep2_alarms{name="notComplying"}) / sum(max by (protocol) (sep2_devices{state="online"})) > 0.05
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Over one in twenty devices violates an order."
      - alert: Sep2ReadingsStopped
        expr: |
          sum(increase(sep2_readings_total[20m])) == 0
            and sum(increase(sep2_readings_total[20m] offset 20m)) > 0
        labels: {severity: warning}
        annotations:
          summary: "No reading has been stored for twenty minutes."
