using Microsoft.Extensions.Time.Testing;
using Sep2.Iec61850;

namespace Sep2.Fuzz;

/// <summary>A byte stream from its start, for the trace and for both ends of an association.</summary>
internal sealed class OsiTarget : ITarget
{
    public async Task<byte[][]> SeedsAsync()
    {
        var traffic = await MmsTraffic.RecordAsync(client => client.IdentifyAsync());
        return
        [
            [.. traffic.FromClient.SelectMany(message => message)],
            [.. traffic.FromServer.SelectMany(message => message)],
        ];
    }

    public async Task RunAsync(byte[] input)
    {
        _ = Inputs.Frames(input, FrameText.LengthOf).Select(new FrameText().Describe).ToList();
        await DrainAsync(Association.AcceptAsync(Duplex.Playing(input), new(), default));
        await DrainAsync(
            Association.ConnectAsync(Duplex.Playing(input), new(), new(), Association.MaxPduSize, default)!
        );
    }

    private static Task DrainAsync(Task<Association?> opening) =>
        Inputs.Allowing<Iec61850Exception>(async () =>
        {
            for (
                var association = await opening;
                association is not null && await association.ReceiveAsync(default) is not null;

            )
            {
                association.Prepare(new Conclude(true));
            }
        });
}

/// <summary>Requests to a plant.</summary>
internal sealed class MmsServerTarget : ITarget
{
    private readonly Task<MmsTraffic> _idle = MmsTraffic.RecordAsync(_ => Task.CompletedTask);

    // Building a plant takes far longer than a request, so inputs share one.
    private readonly Lazy<PlantServer> _plant = new(() =>
        new(new() { Model = MmsTraffic.Model }, new FakeTimeProvider(Inputs.Now))
    );

    public async Task<byte[][]> SeedsAsync()
    {
        var traffic = await MmsTraffic.RecordAsync(async client =>
        {
            await MmsTraffic.DriveAsync(client);
            var set = new ObjectName("SEP2VPP", "LLN0$Mine");
            await client.DefineDataSetAsync(new(set, [new("SEP2VPP", "MMXU1$MX$TotW")]));
            await client.ReadDataSetAsync(set);
            await client.DeleteDataSetAsync(set);
            await using var reports = await client.SubscribeAsync(
                (await client.DiscoverAsync()).ReportControls.First(),
                TimeSpan.FromSeconds(5)
            );
        });
        return
        [
            .. traffic.FromClient.Select(MmsTraffic.Unwrap).Where(pdu => pdu.Length > 0).Chunk(4).Select(Inputs.Join),
        ];
    }

    public async Task RunAsync(byte[] input)
    {
        byte[] stream =
        [
            .. (await _idle)
                .FromClient.Take(MmsTraffic.Handshake)
                .Concat(Inputs.Split(input).Select(MmsTraffic.Wrap))
                .SelectMany(message => message),
        ];
        await Inputs.Allowing<AssociationException>(() => _plant.Value.ServeAsync(Duplex.Playing(stream), "fuzz"));
    }
}

/// <summary>A device's answers, while it is discovered and given a schedule, and its reports.</summary>
internal sealed class MmsClientTarget : ITarget
{
    private readonly Task<MmsTraffic> _idle = MmsTraffic.RecordAsync(_ => Task.CompletedTask);

    public async Task<byte[][]> SeedsAsync() =>
        [
            Inputs.Join(
                (await MmsTraffic.RecordAsync(MmsTraffic.DriveAsync))
                    .FromServer.Select(MmsTraffic.Unwrap)
                    .Where(pdu => pdu.Length > 0)
            ),
            .. await Inputs.Hex(
                "0024 A3 22 A1 05 80 03 525054 A0 19 8A 01 52 84 03 06 5000 86 01 07 84 02 07 80 87 05 08 449A5000 84 02 02 40"
            ),
        ];

    public async Task RunAsync(byte[] input)
    {
        var (handshake, pdus) = (
            new Queue<byte[]>((await _idle).FromServer.Take(MmsTraffic.Handshake)),
            new Queue<byte[]>(Inputs.Split(input))
        );
        foreach (var report in pdus.Select(pdu => PduReader.Read(pdu)).OfType<InformationReport>())
        {
            await Inputs.Allowing<MalformedException>(() =>
            {
                _ = ReportCodec.Read(report.Values, [new("SEP2VPP", "MMXU1$MX$TotW")]);
            });
        }

        // The clock stands still, so the device hangs up after an answer that would leave the client waiting.
        var device = new Answering(request =>
            handshake.TryDequeue(out var next) ? (next, false)
            : !pdus.TryDequeue(out var pdu) || MmsTraffic.Unwrap(request) is not [_, ..] asked ? ([], true)
            : (
                MmsTraffic.Wrap(pdu),
                PduReader.Read(pdu) is not Confirmed answer
                    || answer.InvokeId != (PduReader.Read(asked) as Confirmed)?.InvokeId
                    || pdu[0] == 0xA0
            )
        );
        await Inputs.Allowing<Iec61850Exception>(async () =>
        {
            await using var client = await IedClient.ConnectAsync(device, new(), new FakeTimeProvider(Inputs.Now));
            await MmsTraffic.DriveAsync(client);
        });
    }
}
