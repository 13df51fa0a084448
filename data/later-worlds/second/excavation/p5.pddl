(define (problem learn-5) (:domain excavation)
  (:objects
    context1 context2 context3 context4 context5 - context
    digger1 digger2 - digger
    find1 find2 find3 find4 find5 - find)
  (:init
    (burial context1)
    (burial context3)
    (fragile find2)
    (fragile find4)
    (fragile find5)
    (lies-in find1 context3)
    (lies-in find2 context2)
    (lies-in find3 context2)
    (lies-in find4 context5)
    (lies-in find5 context3)
    (osteologist digger1)
    (overlies context1 context2)
    (overlies context2 context4))
  (:goal (and
    (catalogued find1)
    (catalogued find2)
    (not (broken find2))
    (catalogued find3)
    (catalogued find4)
    (not (broken find4))
    (catalogued find5)
    (not (broken find5)))))
