using System.Net;
using System.Net.Sockets;
using Sep2.Dnp3;
using Sep2.Tunnel;

namespace Sep2.Benchmarks;

/// <summary>A master and an outstation over loopback TCP, with fragments of 2,048 octets.</summary>
internal static class Dnp3Cases
{
    private const string Peer = "SEP2_OPENDNP3_DRIVER";
    private const int Inputs = 100;

    private static readonly TimeProvider Clock = TimeProvider.System;

    /// <summary>Unsolicited events of g32v7, each fragment confirmed. The next window is made once the master has the last.</summary>
    public static Task EventsAsync(int count, int window) =>
        Timing.CompareAsync(
            count,
            "events",
            () => TimeEventsAsync(count, window),
            Peer,
            "events",
            $"{count}",
            $"{window}"
        );

    /// <summary>Direct operation of g41v3, each awaiting its response, with nothing stored.</summary>
    public static Task CommandsAsync(int count) =>
        Timing.CompareAsync(
            count,
            "round trips",
            () => TimeAsync(new(), (master, _) => OperateAsync(master, count)),
            Peer,
            "commands",
            $"{count}"
        );

    /// <summary>The same commands to the whole server, which confirms each once it and the members' shares are on disk.</summary>
    public static async Task StationAsync(int count, int members)
    {
        using var server = await ServerProcess.StartAsync(
            "--Stations:scada:Protocol=dnp3",
            "--Stations:scada:Listen=127.0.0.1:0",
            "--Stations:scada:Group=vpp"
        );
        await server.PostAsync("groups", new { id = "vpp", primacy = 5 });
        var rows = Enumerable.Range(1, members).Select(number => $"battery-{number},A{number:X39},vpp,1000000");
        await server.ImportAsync(string.Join('\n', rows.Prepend("id,lfdi,groups,maxW")));
        await using var connection = await SocketConnection.ConnectAsync(
            HostPort.Parse(server.AddressOf("Stations:scada:Listen")),
            Clock
        );
        await using var master = new MasterStation(connection, new(), Clock);
        await OperateAsync(master, count);
        var stored = await Timing.OfAsync(() => OperateAsync(master, count));
        var repeated = await Timing.OfAsync(() => OperateAsync(master, count, step: 0));
        Console.WriteLine(
            $"  new set-points for {members} members, each on disk: {count / stored.Elapsed:N0} round trips/s"
        );
        Console.WriteLine(
            $"  baseline, one set-point again and again, which writes nothing: {count / repeated.Elapsed:N0} round trips/s"
        );
    }

    private static async Task OperateAsync(MasterStation master, int count, int step = 100)
    {
        for (var i = 0; i < count; i++)
        {
            if (
                await master.OperateAsync(new(CommandKind.AnalogFloat, 0, i % 1000 * step))
                is not CommandStatus.Success
                    and var status
            )
            {
                throw new InvalidOperationException($"A command got {status}.");
            }
        }
    }

    private static Task<Timing> TimeEventsAsync(int count, int window)
    {
        var received = 0;
        var windowReceived = new TaskCompletionSource();
        void Count(Response fragment)
        {
            foreach (var value in fragment.Values)
            {
                if (value.Point.Value != received++)
                {
                    windowReceived.TrySetException(new InvalidOperationException("An event was lost or changed."));
                }
            }

            if (fragment.Values.Count > 0 && received % window == 0)
            {
                windowReceived.TrySetResult();
            }
        }

        return TimeAsync(new() { OnFragment = Count }, async (_, outstation) =>
        {
            var changes = new PointValue[window];
            for (var sent = 0; sent < count; sent += window)
            {
                var time = Clock.GetUtcNow();
                for (var i = 0; i < window; i++)
                {
                    changes[i] = new(PointType.AnalogInput, (ushort)(i % Inputs), sent + i, Time: time);
                }

                windowReceived = new(TaskCreationOptions.RunContinuationsAsynchronously);
                outstation.Update([], changes);
                await windowReceived.Task;
            }
        });
    }

    private static async Task<Timing> TimeAsync(MasterOptions options, Func<MasterStation, Outstation, Task> work)
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        await using var near = await SocketConnection.ConnectAsync(
            HostPort.Of((IPEndPoint)listener.LocalEndpoint),
            Clock
        );
        await using var far = new SocketConnection(await listener.AcceptSocketAsync());
        var inputs = Enumerable
            .Range(0, Inputs)
            .Select(index => new PointDefinition(PointType.AnalogInput, (ushort)index));
        var outstation = new Outstation([.. inputs, new(PointType.AnalogOutput, 0)], new(), Clock);
        var serving = outstation.ServeAsync(far, "master", new Accepting());
        Timing timing;
        await using (var master = new MasterStation(near, options, Clock))
        {
            await master.EnableUnsolicitedAsync(Classes.Events);
            timing = await Timing.OfAsync(() => work(master, outstation));
        }

        await serving;
        return timing;
    }

    private sealed class Accepting : IOutstationHandler
    {
        public CommandRefusal? Check(Command command) => null;

        public ValueTask<CommandRefusal?> OperateAsync(Command command) => default;
    }
}
