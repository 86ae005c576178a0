using Microsoft.Extensions.Time.Testing;
using Sep2.Dnp3;

namespace Sep2.Fuzz;

/// <summary>
/// A byte stream for the links of both roles. A fuzzer does not get past a CRC, so the input is also cut into
/// transport segments and into fragments, and each is framed soundly.
/// </summary>
internal sealed class Dnp3Target : ITarget
{
    private const string Latch = "0C0128 0100 0000 03 01 00000000 00000000 00";

    public async Task<byte[][]> SeedsAsync()
    {
        string[][] conversations =
        [
            [
                "D000",
                "C001 3C0206 3C0306 3C0406 3C0106",
                "C000",
                "C100",
                "C102 500100 0707 00",
                "C214 3C0206 3C0306",
                "D100",
            ],
            [
                $"C003 {Latch}",
                $"C104 {Latch}",
                $"C104 {Latch}",
                "C205 290317 01 00 00509AC4 00",
                "C306 290228 0100 0000 FF7F 00",
            ],
            [
                "C001 1E0400 0005 010101 0000 0900 1E0217 02 0001 020307 05 320107 01",
                "C107 140006",
                "C217",
                "C318",
                "C402 320307 01 00A0B0C0D001",
            ],
            [
                "E0810000 330107 01 00A0B0C0D001 020328 0100 0000 81 0100 010100 0009 FF03 6E0200 0000 4142",
                "F0820000 200728 0100 0000 01 00509AC4 00A0B0C0D001",
            ],
            ["40 C0013C", "81 0106"],
        ];
        List<byte[]> seeds = [.. await Inputs.Hex("056405C00A000100B1AC 056405C90A000100FEDA")];
        foreach (var messages in conversations)
        {
            seeds.Add(Inputs.Join(await Inputs.Hex(messages)));
        }

        return [.. seeds];
    }

    public async Task RunAsync(byte[] input)
    {
        var clock = new FakeTimeProvider(Inputs.Now);
        var points = new[]
        {
            PointType.BinaryInput,
            PointType.BinaryOutput,
            PointType.Counter,
            PointType.AnalogInput,
            PointType.AnalogOutput,
        }
            .SelectMany(type => Enumerable.Range(0, 20).Select(index => new PointDefinition(type, (ushort)index)))
            .ToList();
        var outstation = new Outstation(
            points,
            new() { FragmentSize = OutstationOptions.MinFragmentSize, EventLimit = 50 },
            clock
        );
        outstation.Update([], [.. points.Select(point => new PointValue(point.Type, point.Index, point.Index % 2))]);
        foreach (var stream in new[] { input, SegmentsOf(input), FragmentsOf(input, fromMaster: true) })
        {
            Check(await outstation.ServeAsync(Duplex.Playing(stream), "master", new Accepting()));
        }

        // Here each request is answered before the next arrives, so that confirmations and timeouts find their response.
        var toOutstation = new System.IO.Pipelines.Pipe(
            new(readerScheduler: System.IO.Pipelines.PipeScheduler.Inline, useSynchronizationContext: false)
        );
        var serving = outstation.ServeAsync(
            Duplex.Playing([]) with
            {
                Input = toOutstation.Reader,
            },
            "master",
            new Accepting()
        );
        foreach (var message in Inputs.Split(input).Take(100))
        {
            await toOutstation.Writer.WriteAsync(FragmentsOf(Inputs.Join([message]), fromMaster: true));
            clock.Advance(TimeSpan.FromSeconds(message.Length % 7));
            outstation.Update([], [new(PointType.AnalogInput, 0, message.Length * 1e4)]);
        }

        await toOutstation.Writer.CompleteAsync();
        Check(await serving);

        var toMaster = new System.IO.Pipelines.Pipe();
        await using var master = new MasterStation(
            Duplex.Playing([]) with
            {
                Input = toMaster.Reader,
            },
            new() { OnFragment = _ => { } },
            clock
        );
        Task polling = master.PollAsync(Classes.All);
        await toMaster.Writer.WriteAsync((byte[])[.. FragmentsOf(input, fromMaster: false), .. input]);
        await toMaster.Writer.CompleteAsync();
        await polling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Check(await master.Closed);
    }

    // A connection turns any exception into a reason for closing.
    private static void Check(LinkClosedException closed)
    {
        if (closed.InnerException is not null)
        {
            throw closed;
        }
    }

    private static byte[] FragmentsOf(byte[] input, bool fromMaster)
    {
        var link = new LinkLayer(new(), fromMaster, OutstationOptions.MaxFragmentSize);
        foreach (var fragment in Inputs.Split(input))
        {
            link.Send(fragment);
        }

        return link.Output.WrittenSpan.ToArray();
    }

    /// <summary>The first octet of each message chooses the frame's control octet, and the second a broadcast.</summary>
    private static byte[] SegmentsOf(byte[] input)
    {
        List<byte> stream = [];
        var frame = new byte[LinkFrame.MaxSize];
        foreach (var message in Inputs.Split(input).Where(message => message.Length is >= 2 and <= LinkFrame.MaxData))
        {
            var destination = new LinkAddress((ushort)(message[1] >= 0xFD ? 0xFF00 | message[1] : 10));
            stream.AddRange(frame[..new LinkFrame(0xC4, new(10), new(1), message).WriteTo(frame)]);
            stream.AddRange(frame[..new LinkFrame(message[0], destination, new(1), message.AsSpan(2)).WriteTo(frame)]);
        }

        return [.. stream];
    }

    private sealed class Accepting : IOutstationHandler
    {
        public CommandRefusal? Check(Command command) => null;

        public ValueTask<CommandRefusal?> OperateAsync(Command command) => default;
    }
}
