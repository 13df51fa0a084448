(define (problem learn-3) (:domain excavation)
  (:objects
    context1 context2 context3 context4 - context
    digger1 digger2 - digger
    find1 find2 find3 find4 - find)
  (:init
    (burial context2)
    (burial context4)
    (fragile find2)
    (fragile find4)
    (lies-in find1 context1)
    (lies-in find2 context2)
    (lies-in find3 context3)
    (lies-in find4 context3)
    (osteologist digger1)
    (overlies context1 context2)
    (overlies context1 context3)
    (overlies context2 context3)
    (overlies context2 context4)
    (overlies context3 context4))
  (:goal (and
    (catalogued find1)
    (catalogued find2)
    (not (broken find2))
    (catalogued find3)
    (catalogued find4))))
