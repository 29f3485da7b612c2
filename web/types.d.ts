// Types that every module sees. Those of the API are generated from schema/openapi.json, so a
// route or field that the page uses and the daemon lacks fails the lint.
import type { components, paths } from "../build/web/api";
import type * as ChartJs from "../build/web/node_modules/chart.js";

type Success<Replies> = Replies[keyof Replies & (200 | 201 | 202)];
type JsonOf<Reply> = Reply extends { content: { "application/json": infer Body } } ? Body : null;

declare global {
  const Chart: typeof ChartJs.Chart;
  type LineChart = ChartJs.Chart<"line">;
  type ChartOptions = ChartJs.ChartOptions<"line">;
  type ChartDataset = ChartJs.ChartDataset<"line">;
  type ChartScale = ChartJs.Scale;

  type Api = components["schemas"];
  type ApiPath = keyof paths;
  type ApiMethod = "get" | "post" | "put" | "patch" | "delete";
  type ApiReply<Path extends ApiPath, Method extends ApiMethod> = paths[Path][Method] extends {
    responses: infer Replies;
  }
    ? JsonOf<Success<Replies>>
    : never;
  type ApiItem<Path extends ApiPath> =
    ApiReply<Path, "get"> extends { items: (infer Item)[] } ? Item : never;

  /** The element that a selector such as "td.numeric" makes. */
  type ElementOf<Selector extends string> = Selector extends `${infer Tag}.${string}`
    ? ElementOf<Tag>
    : Selector extends keyof HTMLElementTagNameMap
      ? HTMLElementTagNameMap[Selector]
      : HTMLElement;
  /** What an element may hold. Strings and numbers become text; null and booleans, nothing. */
  type Content = Node | string | number | boolean | null | undefined | Content[];
}
