<template>
  <div :class="['cresim-field', { idle: about.idle }]">
    <label :for="id">{{ about.label }}</label>
    <output v-if="about.slider">{{ +(100 * draft).toFixed(4) }}%</output>
    <select v-if="about.options.length" v-bind="shared" v-model="draft" @change="send">
      <option v-for="[value, words] in about.options" :value="value">{{ words || about.empty }}</option>
    </select>
    <input v-else-if="about.slider" type="range" min="0" max="1" step="0.01" v-bind="shared" v-model="draft" @change="send" />
    <input v-else type="text" :placeholder="about.empty" v-bind="shared" v-model="draft" @change="send" />
    <small :id="id + '-help'">{{ about.help }} <em>{{ about.idle }}</em></small>
  </div>
</template>

<script>
module.exports = {
  data: () => ({ draft: "" }),
  created() {
    this.draft = this.about.text;
  },
  computed: {
    id() {
      return "field-" + this._uid;
    },
    shared() {
      return { id: this.id, disabled: this.about.locked, "aria-describedby": this.id + "-help" };
    },
  },
  watch: {
    // Only a new value replaces what is being typed.
    "about.text"(text) {
      this.draft = text;
    },
  },
  methods: {
    send(event) {
      this.enter(event.target.value);
    },
  },
};
</script>
