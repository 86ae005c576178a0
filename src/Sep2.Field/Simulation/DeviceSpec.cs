using System.Globalization;
using Sep2.Pki;

namespace Sep2.Field;

/// <summary>What one simulated device is.</summary>
/// <param name="Seed">The seed of all that is random about it.</param>
/// <param name="Gateway">Null where it is reached directly.</param>
internal sealed record DeviceSpec(
    string Id,
    SimulatedProtocol Protocol,
    PlantKind Kind,
    double MaxW,
    int Seed,
    GatewayId? Gateway,
    int Port
);

/// <summary>The devices of a simulation. A device depends only on the seed and its id, so a larger fleet contains a smaller one.</summary>
internal static class DeviceSpecs
{
    public static IEnumerable<DeviceSpec> Of(SimulationOptions options)
    {
        var port = options.FirstPort;
        foreach (
            var (batch, number) in options.Batches.SelectMany(batch =>
                Enumerable.Range(1, batch.Count).Select(number => (batch, number))
            )
        )
        {
            var id = options.IdOf(batch.Protocol, number);
            var random = new Random((int)(Wire.KeyOf($"{options.Seed}/{id}").Bits >> 29));
            var isControlBox = batch.Protocol == SimulatedProtocol.ClsEedi;
            var inTurn = new[] { PlantKind.Battery, PlantKind.Pv, PlantKind.HeatPump }[(number - 1) % 3];
            var kind = isControlBox ? PlantKind.HeatPump : options.Kind ?? inTurn;
            var drawn =
                1000
                * kind switch
                {
                    PlantKind.Pv => random.Next(5, 101),
                    PlantKind.Battery => 10 * random.Next(1, 11),
                    _ => random.Next(6, 16),
                };
            var serial = (Wire.KeyOf(id).Bits % 10_000_000_000).ToString("D10", CultureInfo.InvariantCulture);
            var hasGateway = isControlBox || number > batch.Count - batch.BehindGateways;
            GatewayId? gateway = hasGateway ? GatewayId.Parse($"ESIM{serial}") : null;
            yield return new(
                id,
                batch.Protocol,
                kind,
                options.MaxW ?? drawn,
                random.Next(),
                gateway,
                batch.Protocol == SimulatedProtocol.Sep2 || isControlBox ? 0 : port++ ?? 0
            );
        }
    }
}
