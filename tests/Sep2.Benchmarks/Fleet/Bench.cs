using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using Sep2.Pki;
using Sep2.Tls;
using Sep2.Tunnel;

namespace Sep2.Benchmarks;

/// <summary>A server with a registered fleet, and nginx beside it with the same lists. The fleet cases share one.</summary>
internal sealed class Bench : IDisposable
{
    public const int AtOnce = 64;

    private const int PerImport = 25_000;

    private static Bench? _shared;

    private readonly Credential _issuer;
    private readonly PinnedValidator _pinned;

    private Bench(ServerProcess server)
    {
        (Server, Nginx) = (server, new(server));
        _issuer = Credential.Load(
            Path.Combine(server.Pki.Location, "mica.crt"),
            Path.Combine(server.Pki.Location, "mica.key")
        );
        _pinned = new([server.Pki.LoadServer().Certificate], TimeProvider.System);
    }

    public static int Size { get; } = Sizes.Of("DEVICES", 100_000);

    public ServerProcess Server { get; }

    public Nginx Nginx { get; }

    public HostPort Address => HostPort.Parse(new Uri(Server.AddressOf("Devices:Listen")).Authority);

    /// <summary>They poll their group's list.</summary>
    public Poller[] Sharing { get; private set; } = [];

    /// <summary>Each polls a list with a limit of its own.</summary>
    public Poller[] Limited { get; private set; } = [];

    /// <summary>It manages a tenth of the fleet.</summary>
    public TlsSettings Aggregator { get; private set; } = null!;

    public int Registered { get; private set; }

    public static async Task<Bench> SharedAsync()
    {
        if (_shared is null)
        {
            _shared = new(await ServerProcess.StartAsync());
            await _shared.FurnishAsync();
        }

        return _shared;
    }

    /// <summary>The same fleet on the <c>sep2</c> of another release.</summary>
    public static async Task<Bench> OfProgramAsync(string program)
    {
        var bench = new Bench(await ServerProcess.StartProgramAsync(program));
        await bench.FurnishAsync();
        return bench;
    }

    /// <summary>A thousand CSIP-AUS sites, without the devices that never connect.</summary>
    public static async Task<Bench> OfSitesAsync(params string[] settings)
    {
        var bench = new Bench(await ServerProcess.StartAsync(settings));
        await bench.FurnishAsync(limitedCount: 1000, size: 0, profile: "csip-aus-1.2");
        return bench;
    }

    public static void DisposeShared()
    {
        _shared?.Dispose();
        _shared = null;
    }

    public static async Task<Lines> ConnectAsync(HostPort address, IReadOnlyList<Poller> pollers)
    {
        var lines = new Line[pollers.Count];
        await Load.EachAsync(lines.Length, 16, async index =>
            await pollers[index].PollAsync(lines[index] = await Line.OpenAsync(address, pollers[index].Tls))
        );
        return new(lines);
    }

    /// <returns>Microseconds of the server's CPU for each poll.</returns>
    public static Task<double> PollAsync(
        Process server,
        IReadOnlyList<Poller> pollers,
        Lines lines,
        int count = 30_000
    ) =>
        Figures.CpuOfAsync(server, count, () =>
            Load.RunAsync(pollers.Count, AtOnce, count, index => pollers[index].PollAsync(lines[index]))
        );

    /// <summary>Registers devices whose certificates the server has never seen.</summary>
    public async Task<TlsSettings[]> RegisterNewAsync(int count)
    {
        TlsSettings[] issued =
        [
            .. ParallelEnumerable.Range(Registered, count).Select(number => Issue("device", $"{number}")),
        ];
        var rows = issued.Select(tls => $"new-{tls.Credential.Certificate.Lfdi},{tls.Credential.Certificate.Lfdi}\n");
        await Server.ImportAsync(new StringBuilder("id,lfdi\n").AppendJoin("", rows).ToString());
        Registered += count;
        return issued;
    }

    /// <summary>Imports devices that never connect. One in a hundred is in the group <c>plant</c> too.</summary>
    /// <returns>Microseconds of the server's CPU for each device of the last file.</returns>
    public async Task<double> GrowAsync(int total)
    {
        var cost = 0.0;
        while (Math.Min(PerImport, total - Registered) is > 0 and var count)
        {
            var rows = Enumerable
                .Range(Registered, count)
                .Select(number =>
                    $"idle-{number},{RandomNumberGenerator.GetHexString(40)},{(number % 100 == 1 ? "plant" : "all")},5000,{(number % 10 == 0 ? "aggregator" : "")}\n"
                );
            cost = await Figures.CpuOfAsync(Server.Process, count, () =>
                Server.ImportAsync(
                    new StringBuilder("id,lfdi,groups,maxW,aggregator\n").AppendJoin("", rows).ToString()
                )
            );
            Registered += count;
        }

        return cost;
    }

    public void Dispose()
    {
        Nginx.Dispose();
        Server.Dispose();
    }

    private static object[] TwoControls(string? group, string? device, int limit) =>
        [
            .. Enumerable
                .Range(1, 2)
                .Select(day => new
                {
                    group,
                    device,
                    start = DateTimeOffset.UtcNow.AddDays(day),
                    durationSeconds = 900,
                    modes = new { maxLimWPct = limit / 100m },
                }),
        ];

    private TlsSettings Issue(string kind, string name) =>
        new(
            CertificateIssuer.Issue(CertificateProfile.Named(kind), name, _issuer, TimeProvider.System),
            _pinned,
            TimeProvider.System
        )
        {
            Ciphers = TlsCiphers.Ccm8,
            ReadsInline = true,
        };

    private Task FurnishAsync() => FurnishAsync(Sizes.Of("POLLERS", 4000), Size, profile: null);

    private async Task FurnishAsync(int limitedCount, int size, string? profile)
    {
        const int GroupLimit = 5000;

        Poller[] pollers =
        [
            .. ParallelEnumerable
                .Range(0, AtOnce + limitedCount)
                .AsOrdered()
                .Select(number => new Poller(
                    $"pv-{number}",
                    Issue("device", $"{number}"),
                    number < AtOnce ? GroupLimit : 1000 + (number % 9000)
                )),
        ];
        (Sharing, Limited, Aggregator, Registered) = (
            pollers[..AtOnce],
            pollers[AtOnce..],
            Issue("aggregator", "aggregator"),
            pollers.Length
        );

        await Server.PostAsync("groups", new { id = "all", primacy = 9 });
        await Server.PostAsync(
            "groups",
            new
            {
                id = "feeder",
                primacy = 5,
                parent = "all",
            }
        );
        await Server.PostAsync(
            "groups",
            new
            {
                id = "plant",
                primacy = 5,
                parent = "all",
            }
        );
        await Server.PostAsync(
            "devices",
            new
            {
                id = "aggregator",
                role = "aggregator",
                lfdi = $"{Aggregator.Credential.Certificate.Lfdi}",
            }
        );
        await Load.EachAsync(pollers.Length, AtOnce, async index => await Server.PostAsync(
                "devices",
                new
                {
                    id = pollers[index].Id,
                    lfdi = $"{pollers[index].Tls.Credential.Certificate.Lfdi}",
                    groups = (string[])["feeder"],
                    profile,
                }
            ));
        await GrowAsync(size);
        await Server.PostAsync("controls", TwoControls("feeder", null, GroupLimit));
        foreach (var some in Limited.Chunk(500))
        {
            await Server.PostAsync("controls", some.SelectMany(poller => TwoControls(null, poller.Id, poller.Limit)));
        }

        await Load.EachAsync(pollers.Length, 16, async index =>
        {
            await using var line = await Line.OpenAsync(Address, pollers[index].Tls);
            Nginx.Serve(
                await pollers[index].DiscoverAsync(line, hasOwnLimit: index >= AtOnce),
                pollers[index].Expected
            );
        });
        Console.WriteLine(
            $"  {Registered:N0} devices are registered, {pollers.Length:N0} of them with certificates. A list has {Sharing[0].Expected.Length:N0} bytes."
        );
    }
}

internal sealed class Lines(Line[] lines) : IAsyncDisposable
{
    public Line this[int index] => lines[index];

    public async ValueTask DisposeAsync() =>
        await Load.EachAsync(lines.Length, 16, index => lines[index].DisposeAsync());
}
