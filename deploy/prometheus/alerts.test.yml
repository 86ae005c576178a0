rule_files: [alerts.yml]
tests:
  - name: a node that is down
    interval: 1m
    input_series:
      - {series: 'up{job="sep2",instance="a"}', values: 1 1 0 0}
    alert_rule_test:
      - alertname: Sep2NodeDown
        eval_time: 2m
      - alertname: Sep2NodeDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: sep2, instance: a}
            exp_annotations: {summary: "a gives no metrics."}
  - name: a store that has failed
    interval: 1m
    input_series:
      - {series: 'sep2_store_writable{instance="a"}', values: 1 0 1 0 0}
    alert_rule_test:
      - alertname: Sep2StoreTakesNoWrites
        eval_time: 2m
      - alertname: Sep2StoreTakesNoWrites
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "a can store no order and no reading. Its log names the cause."}
  - name: a node's alarm
    interval: 1m
    input_series:
      - {series: 'sep2_server_alarms{instance="a"}', values: 0 1+0x6}
    alert_rule_test:
      - alertname: Sep2NodeAlarm
        eval_time: 5m
      - alertname: Sep2NodeAlarm
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "a has an alarm about its clock, certificates, audit trail or ports."}
  - name: a webhook that falls behind
    interval: 1m
    input_series:
      - {series: 'sep2_webhook_lag_seconds{webhook="dwh"}', values: 0+60x20}
    alert_rule_test:
      - alertname: Sep2WebhookLags
        eval_time: 15m
      - alertname: Sep2WebhookLags
        eval_time: 16m
        exp_alerts:
          - exp_labels: {severity: warning, webhook: dwh}
            exp_annotations: {summary: "The webhook dwh is over ten minutes behind."}
  - name: a plant that is not released, as two nodes tell it
    interval: 1m
    input_series:
      - {series: 'sep2_alarms{name="releaseFailed",instance="a"}', values: 1+0x3}
      - {series: 'sep2_alarms{name="releaseFailed",instance="b"}', values: 1+0x3}
    alert_rule_test:
      - alertname: Sep2PlantNotReleased
        eval_time: 1m
      - alertname: Sep2PlantNotReleased
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "A plant may still hold a command that no longer applies."}
  - name: a control centre that is lost
    interval: 1m
    input_series:
      - {series: 'sep2_alarms{name="mastersLost"}', values: 1+0x3}
      - {series: 'sep2_alarms{name="offline"}', values: 9+0x3}
    alert_rule_test:
      - alertname: Sep2SourceOfOrdersLost
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, name: mastersLost}
            exp_annotations: {summary: "A control centre or an OpenADR server is out of contact (mastersLost)."}
  - name: one protocol that is offline, as two nodes tell it
    interval: 1m
    input_series:
      - {series: 'sep2_devices{protocol="sep2",state="online",instance="a"}', values: 79+0x21}
      - {series: 'sep2_devices{protocol="sep2",state="online",instance="b"}', values: 79+0x21}
      - {series: 'sep2_devices{protocol="sep2",state="offline",instance="a"}', values: 21+0x21}
      - {series: 'sep2_devices{protocol="sep2",state="offline",instance="b"}', values: 21+0x21}
      - {series: 'sep2_devices{protocol="iec104",state="online",instance="a"}', values: 80+0x21}
      - {series: 'sep2_devices{protocol="iec104",state="online",instance="b"}', values: 80+0x21}
      - {series: 'sep2_devices{protocol="iec104",state="offline",instance="a"}', values: 20+0x21}
      - {series: 'sep2_devices{protocol="iec104",state="offline",instance="b"}', values: 20+0x21}
    alert_rule_test:
      - alertname: Sep2ManyDevicesOffline
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, protocol: sep2}
            exp_annotations: {summary: "Over a fifth of the sep2 devices are offline."}
  - name: devices that begin to disobey
    interval: 1m
    input_series:
      - {series: 'sep2_devices{protocol="sep2",state="online"}', values: 100+0x30}
      - {series: 'sep2_alarms{name="notComplying"}', values: 5+0x9 6+0x20}
    alert_rule_test:
      - alertname: Sep2ManyDevicesNotComplying
        eval_time: 24m
      - alertname: Sep2ManyDevicesNotComplying
        eval_time: 25m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Over one in twenty devices violates an order."}
  - name: readings that stop
    interval: 1m
    input_series:
      - {series: 'sep2_readings_total', values: 0+100x30 3000+0x30}
    alert_rule_test:
      - alertname: Sep2ReadingsStopped
        eval_time: 45m
      - alertname: Sep2ReadingsStopped
        eval_time: 51m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "No reading has been stored for twenty minutes."}
