# `daybook test` runs the model of this file's name on the given rows. Only the expected columns are compared.
cuts the request and the referer into their parts:
  given:
    ods_raw_log_d_spark:
      - col: '192.0.2.1##@@007##@@2025022310:00:00##@@GET /a b HTTP/1.1##@@200##@@512##@@https://shop.example:8080/x##@@curl'
      - col: '192.0.2.2##@@7##@@2025022310:00:01##@@-##@@400##@@0##@@-##@@-'
  expect:
    - { uid: 007, method: GET, url: /a b, protocol: HTTP/1.1, referer: 'shop.example:8080' }
    - { uid: 7, method: '', url: '', protocol: '', referer: '' }

tells people from crawlers:
  given:
    ods_raw_log_d_spark:
      - col: '192.0.2.1##@@u1##@@2025022310:00:00##@@GET / HTTP/1.1##@@200##@@1##@@-##@@Mozilla/5.0 (iPhone)'
      - col: '192.0.2.2##@@u2##@@2025022310:00:01##@@GET / HTTP/1.1##@@200##@@1##@@-##@@Mozilla/5.0 (Android; ExampleBot)'
  expect:
    - { uid: u1, device: iphone, identity: user }
    - { uid: u2, device: android, identity: crawler }
