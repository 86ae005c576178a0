using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Sep2.Iec104;
using Sep2.Tunnel;

namespace Sep2.Benchmarks;

/// <summary>Both roles in one process, over loopback TCP, with the standard's k and w.</summary>
internal static class Iec104Cases
{
    private const string Peer = "SEP2_LIB60870_DRIVER";
    private static readonly CommonAddress Station = new(1);

    public static Task StreamAsync(int asdus, int objectsPerAsdu) =>
        Timing.CompareAsync(
            asdus * objectsPerAsdu,
            "objects",
            () =>
                TimeAsync(
                    (master, station) =>
                        Task.WhenAll(
                            ReceiveAsync(master, asdus, objectsPerAsdu),
                            SendAsync(station, asdus, objectsPerAsdu)
                        )
                ),
            Peer,
            "stream",
            $"{asdus}",
            $"{objectsPerAsdu}"
        );

    public static Task CommandsAsync(int count) =>
        Timing.CompareAsync(
            count,
            "round trips",
            () =>
                TimeAsync(
                    async (master, _) =>
                    {
                        for (var i = 0; i < count; i++)
                        {
                            await master.CommandAsync(Station, Command.SetPoint(new(201), i));
                        }
                    }
                ),
            Peer,
            "commands",
            $"{count}"
        );

    /// <summary>
    /// Cuts the started connection of a redundancy group under a full window of events. It times how long the standby
    /// takes to bring them all and to have a command confirmed, beside the same work without a cut.
    /// </summary>
    public static async Task SwitchOverAsync(int rounds, int events)
    {
        List<double> cut = [];
        List<double> uncut = [];
        for (var round = 0; round < rounds; round++)
        {
            cut.Add(await SwitchOverOnceAsync(events, cuts: true));
            uncut.Add(await SwitchOverOnceAsync(events, cuts: false));
        }

        Console.WriteLine(
            $"  switch-over with {events:N0} events and a command: median {cut.Order().ElementAt(rounds / 2):F1} ms, longest {cut.Max():F1} ms (target 1,000)"
        );
        Console.WriteLine($"  baseline, without a cut: median {uncut.Order().ElementAt(rounds / 2):F1} ms");
    }

    private static async Task<double> SwitchOverOnceAsync(int events, bool cuts)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var (clock, address) = (TimeProvider.System, HostPort.Of((IPEndPoint)listener.LocalEndpoint));
        var group = new RedundancyGroup(events, TimeZoneInfo.Utc);
        await using var firstNear = await SocketConnection.ConnectAsync(address, clock);
        await using var firstFar = new SocketConnection(await listener.AcceptSocketAsync());
        await using var secondNear = await SocketConnection.ConnectAsync(address, clock);
        await using var secondFar = new SocketConnection(await listener.AcceptSocketAsync());
        await using var first = new ControllingStation(firstNear, new(), clock);
        await using var second = new ControllingStation(secondNear, new(), clock);
        await using var firstStation = new ControlledStation(
            firstFar,
            new Confirming(),
            new() { Group = group },
            clock
        );
        await using var secondStation = new ControlledStation(
            secondFar,
            new Confirming(),
            new() { Group = group },
            clock
        );
        await first.StartAsync();
        for (var i = 0; i < events; i++)
        {
            group.Send(Station, [new(TypeId.M_ME_TF_1, new(100), i, Time: clock.GetUtcNow())]);
        }

        var start = Stopwatch.GetTimestamp();
        if (cuts)
        {
            firstFar.Abort();
            await first.Closed;
            await second.StartAsync();
        }

        var master = cuts ? second : first;
        await Task.WhenAll(
            master.CommandAsync(Station, Command.SetPoint(new(201), 1)),
            ReceiveAsync(master, events, 1)
        );
        return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
    }

    private static async Task SendAsync(ControlledStation station, int asdus, int objectsPerAsdu)
    {
        var (points, time) = (new PointValue[objectsPerAsdu], TimeProvider.System.GetUtcNow());
        for (var i = 0; i < asdus; i++)
        {
            for (var j = 0; j < points.Length; j++)
            {
                points[j] = new(TypeId.M_ME_TF_1, new(100 + j), i, Time: time);
            }

            await station.SendAsync(Station, points);
        }
    }

    private static async Task ReceiveAsync(ControllingStation master, int asdus, int objectsPerAsdu)
    {
        var received = 0;
        await foreach (var batch in master.ReadMonitoredAsync())
        {
            for (var i = 0; i < batch.Count; i++)
            {
                if (batch[i].Point.Value != received++ / objectsPerAsdu)
                {
                    throw new InvalidOperationException("A value was lost or changed.");
                }
            }

            if (received == asdus * objectsPerAsdu)
            {
                return;
            }
        }
    }

    private static async Task<Timing> TimeAsync(Func<ControllingStation, ControlledStation, Task> work)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var clock = TimeProvider.System;
        await using var near = await SocketConnection.ConnectAsync(
            HostPort.Of((IPEndPoint)listener.LocalEndpoint),
            clock
        );
        await using var far = new SocketConnection(await listener.AcceptSocketAsync());
        await using var master = new ControllingStation(near, new(), clock);
        await using var station = new ControlledStation(far, new Confirming(), new(), clock);
        await master.StartAsync();
        return await Timing.OfAsync(() => work(master, station));
    }

    private sealed class Confirming : IStationHandler
    {
        public IReadOnlyCollection<CommonAddress> Stations { get; } = [Station];

        public ValueTask<IReadOnlyList<PointValue>?> InterrogateAsync(
            CommonAddress station,
            int group,
            CancellationToken cancel
        ) => default;

        public ValueTask<PointValue?> ReadAsync(
            CommonAddress station,
            ObjectAddress address,
            CancellationToken cancel
        ) => default;

        public Refusal? Check(CommonAddress station, Command command) => null;

        public ValueTask<CommandResult> ExecuteAsync(
            CommonAddress station,
            Command command,
            CancellationToken cancel
        ) => new(CommandResult.Confirmed);
    }
}
