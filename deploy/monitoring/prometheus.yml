# What Prometheus needs for Larder. The alerts and the Grafana dashboard expect this job's name.
rule_files:
  - alerts.yml

scrape_configs:
  - job_name: larder
    scrape_interval: 15s
    static_configs:
      - targets: ["127.0.0.1:9363"]
