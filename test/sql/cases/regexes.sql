{'abc', '', NULL, 'a%c', 'a\nc', 'a😀c', 'a\\c', 'ABC'} LIKE {'a_c', 'a%', '', NULL, 'a\\%c', 'a\\\\c', '%', '%😀_'}
{'a_c', 'abc', 'a_😀', 'a_é'} LIKE 'a\\__'
{'a%', 'ab', 'a\\'} LIKE 'a/%' ESCAPE '/'
'ab' LIKE 'a\\b'
refused: {'😀', 'a'} LIKE '%😀%'
{'ABC', 'Éa', NULL, 'İ'} ILIKE {'a_c', 'é%', '_'}
{'abc', 'abc\n', 'abc\r\n', 'abc\n\n', '', NULL, 'abc\u2028'} RLIKE '^abc$'
{'é a', 'éa', 'a', 'ba', 'a\u0301', '_a'} RLIKE r'\ba\b'
{'aÉ', 'Aé', 'K', '\u212A', 'a\u000b', '٣', '😀', 'a\rb', '', NULL} RLIKE {'(?i)aé', '(?iu)aé', '(?i)k', r'\s', r'\d', r'(?U)\d', '^.$', 'a.b', '(?s)a.b', '', NULL, r'\p{Lu}', r'\p{IsLatin}', '(?m)^b', '(a*)*b'}
{'a', 'e', '-', ']', '^', '&', 'é', 'B'} RLIKE {'[a-z&&[^e]]', '[]a]', '[^]a]', r'[\w-]', '[a-]', r'[\w-a]', '[^a[e]]', r'\p{Punct}', r'[^\x00-\x7F]', r'\Q^\E', '(?i)[^b]', r'\u00e9', '(?x) a # b', r'\0141', '[a&b]'}
'a' RLIKE '('
'a' RLIKE '*a'
'a' RLIKE 'a{'
regexp_extract({'100-200', '', NULL, 'x', '😀1-2'}, r'(\d+)-(\d+)', {0, 1, 2, NULL})
regexp_extract({'a b c', 'a b c\n', 'a b\nb c', 'a b c\r\n', 'a  c', NULL}, '^[^ ]+ (.*) [^ ]+$', 1)
regexp_extract({'a b', 'a b\n', 'a b\r\n', 'a ', ''}, ' ([^ ]+)$')
regexp_extract({'a1', 'a1\n', 'a1\r\n', '', NULL}, r'(\d)$')
regexp_extract({'ab', 'b', 'abab', 'aab', ''}, {'(a)?b', '(?<=a)(b)', r'(a)\1', '(a++)b', '(?>(a|ab))b', '(?<n>a|b)+', '(.*)?', '(a*?)b'})
regexp_extract({'ab', 'ba'}, '(?:(a)|b)+', 1)
regexp_extract('a', 'a')
regexp_extract('b', 'a')
refused: regexp_extract('aab', '(a*)*b')
regexp_extract_all({'1-2, 3-4', '', NULL, 'é😀'}, r'(\d)-(\d)(x)?', {0, 2, 3})
regexp_extract_all({'ba', '', NULL}, '(a)|b')
regexp_extract_all({'baaac', '', 'aa'}, {'a*', '^a', r'\b'}, 0)
regexp_replace({'baaac', '', NULL, 'a😀', 'a b\n'}, {'a', 'a*', '', NULL, '^', '$', r'\s+', '(?=a)', '.', r'\B'}, {'-', '', '[$0]', NULL})
regexp_replace({'ab ab', '', NULL, 'b'}, '(a)?(b)', r'$2\$\\$1$10')
regexp_replace({'aaa', ' a a ', 'a a\n'}, r'^a|^\s+|\s+$', '')
regexp_replace({'ab ab', 'éab'}, r'\b(?<first>a)', '$' || '{first}$1')
regexp_replace({'13812345678', '中文 text'}, r'(\d{3})\d{4}(\d{4})|[\u4e00-\u9fa5]', '$1****$2')
regexp_replace({'héllo, wörld 1', '😀'}, r'[^\p{L}\p{N}]', '_')
regexp_replace({'abab', '', 'a', '😀ab'}, '^b|a', 'x', 2)
regexp_replace('a', 'a', '$')
regexp_replace('a', 'a', '$1')
regexp_count({'aXbXX', '', NULL}, {'X', 'X*', NULL})
regexp_substr({'aXbXX', '', NULL}, {'X+', 'X*', NULL, 'z'})
regexp_instr({'a😀X', '', NULL}, {'X', '', NULL, 'z'})
array(regexp_instr('abc', 'b(c)', 1), regexp_instr('abc', 'b', NULL))
split({'a,b,,c,', '', NULL, ',', 'a😀b'}, {',', '', NULL, ',+', ',*', '(?=b)', '|', '.', '^'}, {-1, 0, 1, 2, 9, NULL})
split({'a1b22', '', NULL, '1é'}, '[0-9]+')
split({' a  b ', '😀 '}, r'\s')
split({'a|b', 'a||'}, r'\|')
str_to_map({'a:1,b:2:3,c', '', NULL, 'é:,:😀'})
str_to_map({'a=1&b=2', 'a=1;b'}, {'&', '[&;]', NULL}, '=')
str_to_map('a:1,a:2')
array({' a', 'a '} RLIKE r'\z ', {'ab', 'b'} RLIKE 'a^b')
regexp_replace({'é😀 ', 'a😀😀'}, {r'\B😀*', r'\B', r'\W*\B', r'.*?\B', '(?!^)', r'(?<!\S)'}, '-')
