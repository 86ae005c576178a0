/** The server generates this module in the user's language. */
declare const catalogue: {
  language: string;
  texts: Record<string, string>;
  messages: Record<string, string>;
  modes: Record<string, { label: string; unit: string }>;
};
export default catalogue;
