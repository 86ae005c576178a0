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

dress(document.body);
watchForms(refresh);
watchFilters();
watchPickers();
watchCurveForms();
follow();
