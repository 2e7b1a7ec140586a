format_number({12332.123456D, 0.125D, 0.15D, 2.5D, -0.001D, -0.0D, 1e23D, 0.005D, 0.0005D, 0.00015D, 1.005D, double('nan'), double('-inf'), NULL}, {0, 1, 2, 3, 4, -1, NULL})
format_number({1234.5, 1235.5, -0.004, 0}, {0, 2})
array(format_number({9223372036854775807, -5}, 1), format_number(1.1F, 10), format_number(1, NULL), format_number(NULL, 1))
format_number('1234.5', 1)
format_number({12332.126D, 0.5D, 0D, -7D}, {'#.##', '#,###.00', '.##', '000.0', '$#,##0', '0.0%', '#', '#.', '', '#,##,##0 é', '##################.###', NULL})
format_string('%s|%5s|%-5s|%.1s|%S|%b', {'é😀', '', NULL}, {1, NULL}, 1.50, 'abc', 'é', {false, NULL})
format_string({'%d', '%5d', '%-5d|', '%05d', '%+d', '% d', '%,d', '%(d', '%(,012d', '%x', '%#010X', '%o', '%1$s%<d%%%n', NULL, ''}, {0, -1234567, 42, NULL})
format_string({'%f', '%.2f', '%.0f', '%10.1f', '%,.3f', '%+010.2f', '%e', '%.2E', '%.0e', '%s'}, {1.005D, -0.0D, 0.5D, 9.999D, 1234567.891D, 1e-7D, 1e23D, double('nan'), double('-inf'), NULL})
printf('%2$s %1$s %s %3$s %4$x %5$.9f %6$c %7$d', 'a', 'b', DATE '2020-01-01', -1Y, 1.1F, 233, 9223372036854775807)
format_string('%.2f', 1.5)
format_string('%d', 'a')
format_string('%s %s', 1)
refused: format_string('%tY', 1L)
SELECT to_char(n, '999') a, to_char(n, '9,999.99') b, to_char(n, '0G000D00') c, to_char(n, 'S$99.9') d, to_char(n, '$99.99S') e, to_char(n, 'MI99.99') f, to_char(n, '99.99MI') g,
  to_char(n, '99.99PR') h, to_char(n, '.99') i, to_char(n, '99.') j, to_char(n, '909,099.90') k, to_char(n, 'S99') l, to_char(n, '99mi') m, to_char(n, 'S9,9,9') o, to_char(n, '99.PR') p,
  to_char(n, '99S') q, to_varchar(n, 'S000') r, to_char(n, '$9,999PR') s, to_char(n, '99.MI') t, to_char(n, 'MI.99') u, to_char(n, '99.S') v, to_char(n, 'S9,000.9') w
  FROM VALUES (0), (0.5), (-0.05), (1), (-1), (-12.3), (100), (-123), (1234.56), (12.345), (NULL) t(n)
array(to_char(100, '999'), to_char(1.5D, '9.99'), to_char('12', '99'), to_char(0, '9'), to_char(1, NULL))
SELECT try_to_number(s, '999') a, try_to_number(s, '9,999') b, try_to_number(s, '000') c, try_to_number(s, '0G000') d, try_to_number(s, '99.99') e, try_to_number(s, '00D00') f,
  try_to_number(s, 'S99') g, try_to_number(s, '99MI') h, try_to_number(s, '99.9PR') i, try_to_number(s, 'S$99.9') j, try_to_number(s, '99.') l
  FROM VALUES ('1'), ('012'), ('1234'), ('1,234'), (',234'), ('1,23'), ('1,'), ('12,34'), (' 12 '), ('1 2'), ('12.'), ('1.5'), ('12.345'), ('12.30'), ('+1'), ('-1'), ('- 1'), ('1-'), ('<1>'), ('<1'), ('1>'),
  ('$1'), ('-$1.5'), ('0001'), (' -1'), ('1- '), ('1,,234'), ('1.2,3'), (NULL) t(s)
try_to_number({'', '.', '.5', 'x', 'é'}, '9.9')
to_number({'$78.12', NULL}, '$99.99')
to_number('x', '9')
try_to_number('.5', '.99')
try_to_number('1', '.99')
