using System.Globalization;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Benchmarks.State;

/// <summary>A running bsgip/envoy 1.5 with an empty database, which four variables describe.</summary>
internal sealed class Envoy : IHeadEnd, IDisposable
{
    public const string AddressVariable = "SEP2_ENVOY_DEVICES";

    // It inserts a request's controls in one statement, and its driver takes 32,767 parameters.
    private const int ControlsPerRequest = 1440;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
    };

    private readonly Workload _workload;
    private readonly HttpClient _admin = new(new SocketsHttpHandler { UseProxy = false })
    {
        Timeout = TimeSpan.FromMinutes(10),
    };
    private readonly ProcessTree[] _processes;
    private readonly Dictionary<Site, long> _publishedUntil = [];
    private string _envelopeGroup = "";

    public Envoy(Workload workload)
    {
        _workload = workload;
        Address = HostPort.Parse(Variable(AddressVariable));
        Pki = new(Variable("SEP2_ENVOY_DATA"), TimeProvider.System);
        _processes =
        [
            .. Variable("SEP2_ENVOY_PROCESSES")
                .Split(',')
                .Select(id => new ProcessTree(long.Parse(id, CultureInfo.InvariantCulture))),
        ];
        _admin.BaseAddress = new(Variable("SEP2_ENVOY_ADMIN"));
        _admin.DefaultRequestHeaders.Authorization = new(
            "Basic",
            Convert.ToBase64String(Encoding.UTF8.GetBytes(_admin.BaseAddress.UserInfo))
        );
    }

    public static bool IsNamed => Environment.GetEnvironmentVariable(AddressVariable) is { Length: > 0 };

    public string Name => "envoy";

    public HostPort Address { get; }

    public string DeviceCapability => "/dcap";

    public PkiFolder Pki { get; }

    public TimeSpan ProcessorTime => TimeSpan.FromTicks(_processes.Sum(tree => tree.ProcessorTime.Ticks));

    /// <summary>It has no import, so each site registers in band.</summary>
    public async Task RegisterAsync(StateFleet fleet)
    {
        await PostAsync("/server_config/run_time", new { SiteControlPow10Encoding = 0 });
        _envelopeGroup = await PostAsync("/site_control_group", new { Description = "Envelopes", Primacy = 1 });
        var shared = await PostAsync("/site_control_group", new { Description = "Zone", Primacy = 5 });
        object? none = null;
        await PostAsync(
            $"{shared}/default",
            new
            {
                ExportLimitWatts = new { Value = Workload.DefaultW },
                ImportLimitWatts = none,
                GenerationLimitWatts = none,
                LoadLimitWatts = none,
                RampRatePercentPerSecond = none,
            }
        );
        foreach (var (number, aggregator) in fleet.Aggregators.Index())
        {
            var created = await PostAsync("/aggregator", new { Name = Credentials.NameOfAggregator(number) });
            var lfdi = $"{aggregator.Tls.Credential.Certificate.Lfdi}".ToLowerInvariant();
            await PostAsync(
                $"{created}/certificate",
                new[] { new { Lfdi = lfdi, Expiry = DateTimeOffset.UtcNow.AddDays(1) } }
            );
        }

        await fleet
            .Aggregators[0]
            .UseAsync(async session =>
                fleet.Links = await Commissioning.ReadServerLinksAsync(session, DeviceCapability)
            );
        foreach (var site in fleet.Sites)
        {
            await site.Client.UseAsync(session =>
                session.SetUpAsync("POST", fleet.Links.EndDevices, Messages.EndDevice(site))
            );
        }
    }

    /// <summary>It would store a new control for each interval that it is sent, so it is sent only those that are new or have changed.</summary>
    public async Task PublishAsync(Publication publication)
    {
        var before = publication with { Revision = publication.Revision - 1 };
        var controls =
            from site in publication.Sites
            from offset in Enumerable.Range(0, Workload.DayIntervals)
            let interval = publication.FirstInterval + offset
            let limits = publication.LimitsOf(site, interval)
            where interval >= _publishedUntil.GetValueOrDefault(site) || limits != before.LimitsOf(site, interval)
            select new
            {
                SiteId = IdOf(site),
                CalculationLogId = (int?)null,
                StartTime = UnixTime.ToIso(_workload.StartOf(interval)),
                DurationSeconds = _workload.PeriodSeconds,
                ExportLimitWatts = limits.ExportW,
                ImportLimitWatts = limits.ImportW,
            };
        foreach (var some in controls.Chunk(ControlsPerRequest))
        {
            await PostAsync($"{_envelopeGroup}/controls", some);
        }

        foreach (var site in publication.Sites)
        {
            _publishedUntil[site] = publication.EndInterval;
        }
    }

    /// <summary>It counts import as positive.</summary>
    public async Task<List<double>> ReadPowerAsync(Site site, long from, long to)
    {
        const int RealPower = 1;
        var page = await _admin.GetFromJsonAsync<JsonNode>(
            $"/site_readings/{IdOf(site)}/csip_aus_unit/{RealPower}/period/{UnixTime.ToIso(from)}/{UnixTime.ToIso(to)}"
        );
        return
        [
            .. page!["readings"]!
                .AsArray()
                .Where(reading => (int)reading!["phase"]! == 0)
                .Select(reading => -double.Parse((string)reading!["value"]!, CultureInfo.InvariantCulture)),
        ];
    }

    public void Dispose() => _admin.Dispose();

    private static string Variable(string name) =>
        Environment.GetEnvironmentVariable(name)
        ?? throw new InvalidOperationException($"The comparison with envoy also needs {name}.");

    private static int IdOf(Site site) => int.Parse(site.Links.EndDevice.Split('/')[^1], CultureInfo.InvariantCulture);

    /// <returns>The Location, if there is one.</returns>
    private async Task<string> PostAsync(string route, object body)
    {
        using var response = await _admin.PostAsJsonAsync(route, body, Json);
        return response.IsSuccessStatusCode
            ? $"{response.Headers.Location}"
            : throw new InvalidOperationException(
                $"envoy answered POST {route} with {(int)response.StatusCode}: {await response.Content.ReadAsStringAsync()}"
            );
    }
}
