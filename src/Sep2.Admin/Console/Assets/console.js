// @ts-check
import { watchCurveForms } from "./curves.js";
import { watchFilters } from "./filters.js";
import { watchForms } from "./forms.js";
import { dress, follow, refresh } from "./live.js";
import { watchPickers } from "./pickers.js";

const yearSeconds = 365 * 86400;

document.getElementById("language")?.addEventListener("click", (event) => {
  document.cookie = `sep2-language=${/** @type {HTMLElement} */ (event.target).lang}; path=/; max-age=${yearSeconds}; samesite=lax`;
  location.reload();
});

// What has the focus must not hide behind the banners, however many there are.
const banners = /** @type {HTMLElement} */ (document.querySelector(".banners"));
new ResizeObserver(() => (document.documentElement.style.scrollPaddingTop = `${banners.offsetHeight + 48}px`)).observe(banners);

dress(document.body);
watchForms(refresh);
watchFilters();
watchPickers();
watchCurveForms();
follow();
