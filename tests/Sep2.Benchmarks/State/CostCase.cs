namespace Sep2.Benchmarks.State;

/// <summary>The CPU for each kind of work in a state's fleet, on each engine and beside bsgip/envoy.</summary>
internal static class CostCase
{
    public static async Task RunAsync()
    {
        var workload = Workload.FromVariables(sites: 2000, periodSeconds: 30);
        OrderedDictionary<string, OrderedDictionary<string, Figures>> engines = [];
        foreach (var database in new[] { null, OwnServer.Database }.Distinct())
        {
            await using var own = await OwnServer.StartAsync(workload, database);
            engines[own.Name] = await Costs.MeasureAsync(workload, own);
        }

        var baseline = await MeasureEnvoyAsync(workload with { Sites = Sizes.Of("ENVOY_SITES", 50) });
        foreach (var what in engines.GetAt(0).Value.Keys)
        {
            Console.WriteLine($"  {what}");
            foreach (var (engine, costs) in engines)
            {
                var ratio = baseline is null
                    ? ""
                    : $", {baseline[what].Median / costs[what].Median:F1} times cheaper (target: at least 20)";
                Console.WriteLine($"    {engine, -10} {costs[what].Show("N0")} µs of CPU{ratio}");
            }

            if (baseline is not null)
            {
                Console.WriteLine($"    {"envoy", -10} {baseline[what].Show("N0")} µs of CPU");
            }
        }
    }

    private static async Task<OrderedDictionary<string, Figures>?> MeasureEnvoyAsync(Workload workload)
    {
        if (!Envoy.IsNamed)
        {
            Console.WriteLine($"  envoy is skipped: {Envoy.AddressVariable} names none");
            return null;
        }

        using var envoy = new Envoy(workload);
        return await Costs.MeasureAsync(workload, envoy);
    }
}
