# Example alert rules for Prometheus. They take the scrape job to be called flnet.
groups:
  - name: flnet-plant
    rules:
      # Counters keep an outage that began and ended between two scrapes.
      - alert: FlnetTimeouts
        expr: increase(flnet_timeouts_total{doubtful="false"}[5m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.node }} of {{ $labels.network }} let its turn or poll time out"
          summary_ja: "{{ $labels.network }} のノード{{ $labels.node }}でタイムアウトが発生しました"
      - alert: FlnetNodeOut
        expr: flnet_lasting_events{kind=~"out|absent|rejected", doubtful="false"} > 0
        labels: {severity: critical}
        annotations:
          summary: "Node {{ $labels.node }} of {{ $labels.network }} exchanges no data"
          summary_ja: "{{ $labels.network }} のノード{{ $labels.node }}がデータを交換していません"
      # With --plan. It also covers a node that was out before the watch started.
      - alert: FlnetDiffersFromPlan
        expr: flnet_plan_differences{doubtful="false"} > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.node }} differs from the plan: {{ $labels.rule }}"
          summary_ja: "ノード{{ $labels.node }}が割付表と異なります: {{ $labels.rule }}"
      - alert: FlnetSilence
        expr: flnet_lasting_events{kind="silence", doubtful="false"} > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.network }} is silent"
          summary_ja: "{{ $labels.network }} が無通信です"
      # The series holds one long hold for up to 2 minutes.
      - alert: FlnetHoldNearWatchdog
        expr: flnet_hold_watchdog_ratio > 0.8
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.node }} of {{ $labels.network }} keeps using over 80 % of its TW"
          summary_ja: "{{ $labels.network }} のノード{{ $labels.node }}がTWの80 %超を使い続けています"

  - name: flnet-watch
    rules:
      - alert: FlnetWatchStopped
        expr: time() - flnet_updated_timestamp_seconds > 60 or up{job="flnet"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The watch is not running, or hangs"
          summary_ja: "監視が停止しているか、応答していません"
      - alert: FlnetNoLink
        expr: flnet_link_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The watch's adapter has no link"
          summary_ja: "監視用アダプタのリンクがありません"
      # Also if it has heard nothing since it started, or cannot tell why it is silent.
      - alert: FlnetNoFrames
        expr: flnet_link_up == 1 unless time() - flnet_last_frame_timestamp_seconds < 60
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The watch hears neither FL-net nor DeviceNet"
          summary_ja: "FL-netもDeviceNetも受信していません"
      - alert: FlnetMissesPackets
        expr: >-
          increase(flnet_dropped_packets_total[10m]) + increase(flnet_unanalyzed_packets_total[10m])
          + increase(flnet_adapter_overflows_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "The watch misses packets, so its findings may be doubtful"
          summary_ja: "監視がパケットを取りこぼしているため、検出事項が不確実な可能性があります"
      - alert: FlnetHookFails
        expr: sum without (outcome) (increase(flnet_hook_events_total{outcome!="ok"}[10m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Events do not reach --on-event"
          summary_ja: "イベントが --on-event に届いていません"
      - alert: FlnetIncidentNotSaved
        expr: increase(flnet_unsaved_incidents_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "An incident was not saved"
          summary_ja: "事象を保存できませんでした"
      - alert: FlnetDiskTooSmall
        expr: >-
          flnet_disk_free_bytes + sum without (use) (flnet_disk_used_bytes) < flnet_disk_budget_bytes
        labels: {severity: warning}
        annotations:
          summary: "The disk will fill before the budget does"
          summary_ja: "容量の上限に達する前にディスクが満杯になります"
