using System.IO.Pipelines;

namespace Sep2.SunSpec.Tests;

/// <summary>A client whose far end is a server of ours, or is played by the test.</summary>
internal sealed class Bench : IAsyncDisposable
{
    public Bench(IRegisters? unitOne = null, FakeTimeProvider? clock = null)
    {
        var options = new PipeOptions(useSynchronizationContext: false);
        var (requests, replies) = (new Pipe(options), new Pipe(options));
        Clock = clock ?? new();
        (Client, Far) = (new(new Duplex(replies.Reader, requests.Writer), Clock), new(requests.Reader, replies.Writer));
        _ = unitOne is null ? null : ModbusServer.ServeAsync(Far, unit => unit == 1 ? unitOne : null);
    }

    public Bench(FieldBus bus)
        : this() => _ = bus.ServeAsync(Far, default);

    public static SunSpecOptions Impatient { get; } = new() { SettleTime = TimeSpan.Zero };

    public static ImageOptions Battery { get; } =
        new(
            new("Example", "Battery 50", "1.0", "ESS-1"),
            new()
            {
                MaxW = 50_000,
                MaxVA = 55_000,
                MaxVar = 30_000,
                MaxVarNeg = 20_000,
                MaxChargeW = 50_000,
                MaxDischargeW = 50_000,
                MaxWh = 200_000,
            }
        );

    public FakeTimeProvider Clock { get; }

    public ModbusClient Client { get; }

    public Duplex Far { get; }

    public Task<SunSpecDevice> DiscoverAsync(SunSpecOptions? options = null) =>
        SunSpecDevice.DiscoverAsync(Client, 1, options ?? Impatient);

    public ValueTask DisposeAsync() => Client.DisposeAsync();
}

internal sealed record Duplex(PipeReader Input, PipeWriter Output) : IDuplexPipe
{
    public static Duplex Of(Stream stream) => new(PipeReader.Create(stream), PipeWriter.Create(stream));
}
