using System.Buffers;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using Sep2.Pki;
using Sep2.Storage;
using Sep2.Tunnel;

namespace Sep2.Benchmarks.State;

/// <summary>Our server, on LiteDB or in a schema of its own on PostgreSQL.</summary>
internal sealed class OwnServer : IHeadEnd, IAsyncDisposable
{
    public const string PostgresVariable = "SEP2_TEST_POSTGRES";

    private const int SitesPerImport = 25_000;

    private readonly Workload _workload;
    private readonly PostgresProcesses? _postgres;

    private OwnServer(Workload workload, ServerProcess server, BenchmarkSchema? schema)
    {
        _workload = workload;
        _postgres = schema is null ? null : new(schema.ProcessId);
        Server = server;
        Schema = schema;
    }

    /// <summary>The connection string of a PostgreSQL whose CPU can be counted, or null.</summary>
    public static string? Database =>
        OperatingSystem.IsLinux() && Environment.GetEnvironmentVariable(PostgresVariable) is { Length: > 0 } database
            ? database
            : null;

    public ServerProcess Server { get; }

    /// <summary>Null on LiteDB.</summary>
    public BenchmarkSchema? Schema { get; }

    public string Name => Schema is null ? "LiteDB" : "PostgreSQL";

    public HostPort Address => HostPort.Parse(new Uri(Server.AddressOf("Devices:Listen")).Authority);

    public string DeviceCapability => "/sep2/dcap";

    public PkiFolder Pki => Server.Pki;

    public TimeSpan DatabaseTime => _postgres?.ProcessorTime ?? TimeSpan.Zero;

    public TimeSpan ProcessorTime => Server.Process.TotalProcessorTime + DatabaseTime;

    public IStoreSite Store =>
        Schema is null ? new LiteDbSite(Server.Folder) : new PostgresSite(Schema.ConnectionString, TimeProvider.System);

    /// <param name="database">Null for LiteDB.</param>
    /// <param name="fill">Gets the empty data folder and the schema, before the server starts.</param>
    public static async Task<OwnServer> StartAsync(
        Workload workload,
        string? database,
        Func<string, BenchmarkSchema?, Task>? fill = null
    )
    {
        var schema = database is null ? null : await BenchmarkSchema.OpenAsync(database);
        string[] settings = schema is null ? workload.ServerSettings : [.. workload.ServerSettings, schema.Setting];
        var server = await ServerProcess.StartFilledAsync(
            folder => fill?.Invoke(folder, schema) ?? Task.CompletedTask,
            settings
        );
        var own = new OwnServer(workload, server, schema);
        await own.PutAsync("rates", new { pollRate = workload.PeriodSeconds, postRate = workload.PeriodSeconds });
        return own;
    }

    public async Task RegisterAsync(StateFleet fleet)
    {
        foreach (var zone in Enumerable.Range(0, Workload.Zones).Select(Workload.ZoneId))
        {
            await Server.PostAsync("groups", new { id = zone, primacy = 5 });
            await PutAsync($"groups/{zone}/default-control", new { modes = new { expLimW = Workload.DefaultW } });
        }

        var aggregators = fleet.Aggregators.Select(
            (aggregator, number) =>
                $"{Credentials.NameOfAggregator(number)},{aggregator.Tls.Credential.Certificate.Lfdi},aggregator\n"
        );
        await Server.ImportAsync($"id,lfdi,role\n{string.Concat(aggregators)}");
        foreach (var sites in fleet.Sites.Chunk(SitesPerImport))
        {
            var rows = sites.Select(site =>
                $"{site.Id},{site.Lfdi},{2_001_000_000 + site.Number},{Workload.ZoneId(Workload.ZoneOf(site.Number))},{Workload.RatingW},"
                + $"{(site.IsDirect ? "" : Credentials.NameOfAggregator(_workload.AggregatorOf(site.Number)))}\n"
            );
            await Server.ImportAsync(
                new StringBuilder("id,lfdi,NMI,groups,maxW,aggregator\n").AppendJoin("", rows).ToString()
            );
        }
    }

    /// <summary>Sends the whole day, and leaves it to the server to find what has changed.</summary>
    public async Task PublishAsync(Publication publication)
    {
        const int BytesPerSite = 64 + (2 * Workload.DayIntervals * 5);
        var body = new ArrayBufferWriter<byte>(1024 + (BytesPerSite * publication.Sites.Count));
        using (var json = new Utf8JsonWriter(body, new() { SkipValidation = true }))
        {
            Write(json, publication);
        }

        using var content = new ReadOnlyMemoryContent(body.WrittenMemory);
        content.Headers.ContentType = new("application/json");
        await Server.SendAsync(HttpMethod.Post, "envelopes", content);
    }

    public async Task<List<double>> ReadPowerAsync(Site site, long from, long to)
    {
        List<double> values = [];
        foreach (var point in new[] { "site", "der" })
        {
            var page = await TotalCases.GetAsync(
                Server,
                $"devices/{site.Id}/readings?quantity=w&point={point}&limit=1000&from={UnixTime.ToIso(from)}&to={UnixTime.ToIso(to)}"
            );
            values.AddRange(page["items"]!.AsArray().Select(item => (double)item!["value"]!));
        }

        return values;
    }

    /// <summary>LiteDB's files, or the schema's tables with their indexes and without PostgreSQL's log.</summary>
    public async Task<long> DiskBytesAsync() =>
        Schema is null ? Server.StoreBytes() : (await Schema.TableBytesAsync()).Values.Sum();

    public async ValueTask DisposeAsync()
    {
        Server.Dispose();
        await (Schema?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    private void Write(Utf8JsonWriter json, Publication publication)
    {
        json.WriteStartObject();
        json.WriteString("start", UnixTime.ToIso(_workload.StartOf(publication.FirstInterval)));
        json.WriteNumber("intervalSeconds", _workload.PeriodSeconds);
        json.WriteStartArray("sites");
        Span<Limits> day = stackalloc Limits[Workload.DayIntervals];
        foreach (var site in publication.Sites)
        {
            json.WriteStartObject();
            json.WriteString("device", site.Id);
            json.WriteStartArray("expLimW");
            for (var index = 0; index < day.Length; index++)
            {
                day[index] = publication.LimitsOf(site, publication.FirstInterval + index);
                json.WriteNumberValue(day[index].ExportW);
            }

            json.WriteEndArray();
            json.WriteStartArray("impLimW");
            foreach (var limits in day)
            {
                json.WriteNumberValue(limits.ImportW);
            }

            json.WriteEndArray();
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }

    private async Task PutAsync(string route, object body)
    {
        using var content = JsonContent.Create(body);
        await Server.SendAsync(HttpMethod.Put, route, content);
    }
}
