import { createClient, type Schemas } from "offer-engine-client";

declare const process: { argv: string[] };
const [baseUrl, Authorization] = process.argv.slice(2);
const client = createClient({ baseUrl, headers: { Authorization } });

const body: Schemas["PlanRequest"] = {
  mechanism: "robust",
  forecast: { start: "2024-06-03T00:00:00+00:00", unit: "MW", values: [100, 40] },
  tariff: { flat_rate: 110, currency: "CAD" },
  supply: { tiers: [{ up_to_mw: 70, price: 10 }, { price: 90 }] },
  population: { segments: [{ name: "all", discomfort: { distribution: "exponential", mean: 10 } }] },
};
const { data, error } = await client.POST("/v1/plans", { params: { query: { wait: 60 } }, body });
if (error) throw new Error(error.detail);
const savings: number | undefined = data.result?.cost.savings;
console.log(savings);

export async function slipsThatMustNotCompile() {
  // @ts-expect-error: there is no such mechanism.
  await client.POST("/v1/plans", { body: { ...body, mechanism: "best" } });
  // @ts-expect-error: there is no such route.
  await client.GET("/v1/plan");
}
