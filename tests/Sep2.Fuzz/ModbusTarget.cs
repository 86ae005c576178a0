using Microsoft.Extensions.Time.Testing;
using Sep2.SunSpec;

namespace Sep2.Fuzz;

/// <summary>An input that starts with the SunSpec marker is a device's registers. Any other is a byte stream, for both roles.</summary>
internal sealed class ModbusTarget : ITarget
{
    private readonly ImageOptions _battery = new(
        new("Example", "Battery", "1.0", "ESS-1"),
        new()
        {
            MaxW = 50_000,
            MaxVA = 55_000,
            MaxChargeW = 50_000,
            MaxDischargeW = 50_000,
            MaxWh = 200_000,
        }
    );
    private readonly FakeTimeProvider _clock = new();

    public async Task<byte[][]> SeedsAsync() =>
        [
            Dump(_battery),
            Dump(_battery with { OlderModels = true, HasMeter = true }),
            .. await Inputs.Hex(
                "0001 0000 0006 01 03 9C40 0002",
                "0001 0000 0007 01 03 04 5375 6E53",
                "0001 0000 0003 01 83 02",
                "0001 0000 000B 01 10 9D68 0002 04 0001 0002 0002 0000 0006 01 06 9D80 0001"
            ),
        ];

    public async Task RunAsync(byte[] input)
    {
        if (input.AsSpan().StartsWith("SunS"u8))
        {
            await Inputs.Allowing<ModbusException>(() => DriveAsync(new(Frame.Words(input))));
            return;
        }

        var image = new SunSpecImage(_battery, _clock);
        _ = Inputs
            .Frames(input, FrameText.LengthOf)
            .Select(frame => FrameText.Describe(frame, true) + FrameText.Describe(frame, false))
            .ToList();
        await Inputs.Allowing<ModbusException>(() => ModbusServer.ServeAsync(Duplex.Playing(input), _ => image));
        _ = image.Controls;
        await using var client = new ModbusClient(new Answering(_ => (input, true)), _clock);
        await Inputs.Allowing<ModbusException>(() => client.ReadAsync(1, 40000, 2, default));
    }

    private async Task DriveAsync(Registers registers)
    {
        await using var client = new ModbusClient(
            new Answering(request =>
                (new Frame(Frame.Words(request)[0], 1, ModbusServer.Answer(request[7..], registers)).ToOctets(), false)
            ),
            _clock
        );
        var device = await SunSpecDevice.DiscoverAsync(client, 1, new() { SettleTime = TimeSpan.Zero });
        await device.ReadCapacityAsync();
        await device.ReadAsync();
        var controls = await device.ReadControlsAsync() with { TargetW = -1500, MaxLimWPct = 50, TargetVar = 100 };
        foreach (var mode in device.Modes)
        {
            await device.WriteAsync(mode, controls, new(TimeSpan.FromMinutes(1)));
        }
    }

    private byte[] Dump(ImageOptions options)
    {
        var (image, word, words) = (new SunSpecImage(options, _clock), new ushort[1], new List<ushort>());
        while (image.Read(RegisterTable.Holding, options.Base + words.Count, word) == ExceptionCode.None)
        {
            words.Add(word[0]);
        }

        return Frame.Octets([.. words]);
    }

    private sealed class Registers(ushort[] content) : IRegisters
    {
        public ExceptionCode Read(RegisterTable table, int address, Span<ushort> words) =>
            At(address) is var rest && rest.Length >= words.Length && rest[..words.Length].TryCopyTo(words)
                ? ExceptionCode.None
                : ExceptionCode.IllegalAddress;

        public ExceptionCode Write(int address, ReadOnlySpan<ushort> words) =>
            words.TryCopyTo(At(address)) ? ExceptionCode.None : ExceptionCode.IllegalAddress;

        private Span<ushort> At(int address) =>
            address < 40000 ? [] : content.AsSpan(Math.Min(address - 40000, content.Length));
    }
}
