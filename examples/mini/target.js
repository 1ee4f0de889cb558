"use strict";
function range(first, last) {
  let numbers = [];
  while (first <= last) {
    numbers.push(first);
    first = first + 1;
  }
  return numbers;
}
console.log(2 * (Math.pow(2, (Math.pow(3, 2)))));
{
  let sum = 0;
  {
    let list$1 = (range(1, 2 + 3));
    let i$1 = 0;
    while (i$1 < list$1.length) {
      let i = list$1[i$1];
      i$1 = i$1 + 1;
      {
        if (!(i % 2 === 0)) {
          sum = sum + (Math.pow(i, 2));
        }
      }
    }
  }
  console.log("%s", "the odd squares up to 25 add up to", sum);
}
let countdown = 2;
while (countdown > 0) {
  console.log(countdown);
  countdown = countdown - 1;
}
