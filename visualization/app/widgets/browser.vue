<template><span hidden></span></template>

<script>
// The browser keeps one record for each tab's work. A reload finds its own, and a new tab starts
// from a copy of the newest.
module.exports = {
  async mounted() {
    document.documentElement.lang = "en";
    document.querySelector("meta[name=viewport]").content = "width=device-width, initial-scale=1";
    document.addEventListener("click", this.click);
    window.addEventListener("solara.router", this.arrive);
    window.addEventListener("popstate", this.arrive);
    const query = location.search.slice(1);
    let saved = null;
    try {
      saved = await this.recall();
    } catch (refused) {
      this.forgetful();
    }
    this.ready({ saved, query });
  },
  beforeDestroy() {
    document.removeEventListener("click", this.click);
    window.removeEventListener("solara.router", this.arrive);
    window.removeEventListener("popstate", this.arrive);
  },
  watch: {
    light() { this.remember(); },
    bulky() { this.remember(); },
    address() { this.showAddress(); },
    download({ name, data }) {
      if (!name) return;
      const bytes = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
      const href = URL.createObjectURL(new Blob([bytes]));
      Object.assign(document.createElement("a"), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    },
  },
  methods: {
    done(request) {
      return new Promise((resolve, reject) => {
        request.onsuccess = () => resolve(request.result);
        request.onerror = () => reject(request.error);
      });
    },
    store() { return this.database.transaction("work", "readwrite").objectStore("work"); },
    async recall() {
      const opening = indexedDB.open("shad-abm", 1);
      opening.onupgradeneeded = () => opening.result.createObjectStore("work");
      this.database = await this.done(opening);
      const keys = await this.done(this.store().getAllKeys());  // They are times, so the newest is last.
      const own = sessionStorage.getItem("shad-abm");
      this.key = keys.includes(own) ? own : null;
      const from = this.key || keys[keys.length - 1];
      for (const old of keys.slice(0, -20)) if (old !== from) this.store().delete(old);
      return from ? this.done(this.store().get(from)) : null;
    },
    remember() {
      if (!this.database || !this.light || !this.bulky) return;
      const [store, before] = [this.store(), this.key];
      const key = (this.key = `${Date.now()} ${Math.random()}`);
      store.put({ ...this.light, ...this.bulky }, key);
      if (before) store.delete(before);
      sessionStorage.setItem("shad-abm", key);
      document.body.dataset.saved = "no";
      store.transaction.oncomplete = () => { if (key === this.key) document.body.dataset.saved = "yes"; };
      store.transaction.onabort = () => this.forgetful();
    },
    showAddress() {
      if (this.address.split("?")[0] === location.pathname) history.replaceState(history.state, "", this.address);
    },
    arrive() {
      this.showAddress();
      document.querySelector(".shad").classList.remove("menu-open");
      document.querySelector(".menu").setAttribute("aria-expanded", false);
      document.querySelector("main").focus({ preventScroll: true });
    },
    click(event) {
      const target = event.target.closest(".shad a, .shad .menu, .shad .copy-link");
      if (!target || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      if (target.matches(".menu")) {
        target.setAttribute("aria-expanded", document.querySelector(".shad").classList.toggle("menu-open"));
      } else if (target.matches(".copy-link")) {
        const copying = navigator.clipboard ? navigator.clipboard.writeText(location.href) : Promise.reject();
        copying.then(() => true, () => false).then((copied) => this.linked({ link: location.href, copied }));
      } else {
        if (!target.matches(".skip") && target.pathname !== location.pathname) solara.router.push(target.pathname);
        this.arrive();
      }
    },
  },
};
</script>
