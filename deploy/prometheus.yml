# Scrapes ryu-vne. See docs/monitoring.md.
rule_files:
  - alerts.yml

scrape_configs:
  - job_name: ryu-vne
    scrape_interval: 15s
    authorization:
      # Holds the controllers' RYU_VNE_VIEWER_TOKEN.
      credentials_file: ryu-vne-viewer-token
    static_configs:
      # List the standbys too: only the leader reports networks and links.
      - targets: ["127.0.0.1:8080"]
