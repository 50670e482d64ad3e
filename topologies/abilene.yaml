# Abilene, the Internet2 backbone, as it stood in 2005: 11 cities and 14 OC-192 links.
# Which cities were joined is from the Internet Topology Zoo (Knight, Nguyen, Falkner, Bowden and Roughan, 2011;
# CC BY 4.0). Rates are rounded to 10 Gbit/s. Each delay is the great circle between city centres at 200 km a
# millisecond, so real fibre takes longer. The CPUs and access ports are made up.
nodes:
  - {id: seattle, dpid: 1, cpu: 64, lat: 47.6, lon: -122.3, access_ports: [1]}
  - {id: sunnyvale, dpid: 2, cpu: 64, lat: 37.4, lon: -122.0, access_ports: [1]}
  - {id: los-angeles, dpid: 3, cpu: 64, lat: 34.1, lon: -118.2, access_ports: [1]}
  - {id: denver, dpid: 4, cpu: 64, lat: 39.7, lon: -105.0, access_ports: [1]}
  - {id: kansas-city, dpid: 5, cpu: 64, lat: 39.1, lon: -94.6, access_ports: [1]}
  - {id: houston, dpid: 6, cpu: 64, lat: 29.8, lon: -95.4, access_ports: [1]}
  - {id: chicago, dpid: 7, cpu: 64, lat: 41.9, lon: -87.6, access_ports: [1]}
  - {id: indianapolis, dpid: 8, cpu: 64, lat: 39.8, lon: -86.2, access_ports: [1]}
  - {id: atlanta, dpid: 9, cpu: 64, lat: 33.7, lon: -84.4, access_ports: [1]}
  - {id: washington, dpid: 10, cpu: 64, lat: 38.9, lon: -77.0, access_ports: [1]}
  - {id: new-york, dpid: 11, cpu: 64, lat: 40.7, lon: -74.0, access_ports: [1]}
links:
  - {source: seattle, target: sunnyvale, bandwidth: 10Gbps, delay: 5.7}
  - {source: seattle, target: denver, bandwidth: 10Gbps, delay: 8.2}
  - {source: sunnyvale, target: los-angeles, bandwidth: 10Gbps, delay: 2.5}
  - {source: sunnyvale, target: denver, bandwidth: 10Gbps, delay: 7.5}
  - {source: los-angeles, target: houston, bandwidth: 10Gbps, delay: 11.0}
  - {source: denver, target: kansas-city, bandwidth: 10Gbps, delay: 4.5}
  - {source: kansas-city, target: houston, bandwidth: 10Gbps, delay: 5.2}
  - {source: kansas-city, target: indianapolis, bandwidth: 10Gbps, delay: 3.6}
  - {source: houston, target: atlanta, bandwidth: 10Gbps, delay: 5.6}
  - {source: chicago, target: indianapolis, bandwidth: 10Gbps, delay: 1.3}
  - {source: chicago, target: new-york, bandwidth: 10Gbps, delay: 5.7}
  - {source: indianapolis, target: atlanta, bandwidth: 10Gbps, delay: 3.5}
  - {source: atlanta, target: washington, bandwidth: 10Gbps, delay: 4.4}
  - {source: washington, target: new-york, bandwidth: 10Gbps, delay: 1.6}
