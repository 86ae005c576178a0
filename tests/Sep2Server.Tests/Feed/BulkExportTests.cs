using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Parquet.Serialization;
using Sep2.Admin;
using Sep2.Fleet;

namespace Sep2Server.Tests.Feed;

public sealed class BulkExportTests : IDisposable
{
    private readonly ScratchSchema _schema = new();

    public void Dispose() => _schema.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_group_has_every_series_of_its_members_within_the_range(bool postgres)
    {
        await using var rig = await _schema.StartOnAsync(postgres);
        await rig.Api.GroupAsync("top", 1);
        await rig.Api.GroupAsync("below", 2, """ "parent": "top" """);
        await rig.RegisterAsync("pv", """ "groups": ["below"], "enabled": false """);
        await rig.RegisterAsync("outside");
        await rig.StoreAsync("pv", 100_001, 100_000, 60, 10);
        await rig.StoreAsync("outside", 60);
        await rig.Get<FleetWriter>()
            .CommitAsync("test", change =>
                change.Add(
                    new(
                        rig.Entry("pv").Key,
                        new(
                            Quantity.Wh,
                            MeasuringPoint.Site,
                            Phase.A,
                            Statistic.Sample,
                            Direction.Import,
                            Accumulation.Counter
                        ),
                        new(change.Time.AddSeconds(-30), TimeSpan.FromSeconds(15), null, Quality.Bad)
                    )
                )
            );
        var range = $"from={rig.In(-100_000)}&to={rig.In(-10)}";

        Assert.Equal(
            [
                "device,time,quantity,value,quality,durationSeconds,point,phase,statistic,direction,accumulation",
                "pv,2030-01-14T08:13:20Z,w,100000,good,0,der,total,sample,,",
                "pv,2030-01-15T11:59:00Z,w,60,good,0,der,total,sample,,",
                "pv,2030-01-15T11:59:30Z,wh,,bad,15,site,a,sample,import,counter",
            ],
            await LinesAsync(rig, $"group=top&{range}")
        );
        Assert.Equal(1 + 3, (await LinesAsync(rig, $"quantity=w&{range}")).Length);
        Assert.Equal(1 + 1, (await LinesAsync(rig, $"device=outside&{range}")).Length);
        var rows = await ParquetAsync(rig, $"group=top&{range}");
        Assert.Equal([100_000.0, 60.0, null], rows.Select(row => (double?)row.GetValueOrDefault("value")));
        Assert.Equal(
            ("pv", new DateTime(2030, 1, 15, 11, 59, 30, DateTimeKind.Utc), "import"),
            ((string)rows[2]["device"], (DateTime)rows[2]["time"], (string)rows[2]["direction"])
        );
        Assert.Empty(await ParquetAsync(rig, $"quantity=hz&{range}"));
    }

    [Fact]
    public async Task No_reading_is_lost_or_repeated_between_slices()
    {
        await using var rig = await MemoryRig.StartAsync();
        var ids = Enumerable.Range(1, 205).Select(number => $"d{number}").ToList();
        (
            await rig.Api.ImportAsync(
                "/devices/import",
                "id,lfdi\n" + string.Concat(ids.Select((id, index) => $"{id},{index + 1:X8}{0xA:X32}\n"))
            )
        ).Expect(201);
        int[] ages = [7200, 3601, 3600, 1, 0];
        await Task.WhenAll(ids.Select(id => rig.StoreAsync(id, ages)));

        var rows = (await LinesAsync(rig, $"from={rig.In(-7200)}"))
            .Skip(1)
            .Select(line => line.Split(','))
            .ToLookup(cells => cells[0], cells => cells[3]);

        Assert.All(ids, id => Assert.Equal(ages.Select(age => $"{age}"), rows[id]));
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("parquet")]
    public async Task A_failure_of_the_store_never_looks_like_a_complete_file(string format)
    {
        await using var rig = SocketRig.Create();
        rig.Adjust = services =>
            services.AddSingleton(provider => new ReadingExports(
                FailingReads.Of(provider.GetRequiredService<IFleetStore>()),
                provider.GetRequiredService<RateIndex>()
            ));
        await rig.LaunchAsync();
        await rig.RegisterAsync("pv");
        await rig.StoreAsync("pv", Enumerable.Range(200_000, 1000));

        try
        {
            using var response = await rig.Api.Http.SendAsync(
                rig.Api.Request("GET", $"/readings.{format}?from={rig.In(-201_000)}&to={rig.In(1_000_000)}")
            );
            Assert.Equal(HttpStatusCode.ServiceUnavailable, response.StatusCode);
            Assert.Null(response.Content.Headers.ContentDisposition);
        }
        catch (HttpRequestException)
        {
            await rig.Log.WaitForAsync("An export of readings was broken off");
        }
    }

    [Fact]
    public async Task A_Parquet_file_that_breaks_off_has_no_footer()
    {
        static IEnumerable<ExportRow> Rows()
        {
            for (var row = 0; row < 100_001; row++)
            {
                yield return new(
                    "pv",
                    ReadingView.Of(new(default, default, new(DateTimeOffset.UnixEpoch, default, row, Quality.Good)))
                );
            }

            throw new StoreException("The disk has failed.");
        }

        using var body = new MemoryStream();
        await using var services = new ServiceCollection().AddLogging().BuildServiceProvider();
        var http = new DefaultHttpContext { RequestServices = services, Response = { Body = body } };

        await Assert.ThrowsAsync<StoreException>(() =>
            ReadingFiles.AsParquet(Rows().ToAsyncEnumerable()).ExecuteAsync(http)
        );

        Assert.True(body.ToArray().AsSpan().StartsWith("PAR1"u8));
        Assert.False(body.ToArray().AsSpan().EndsWith("PAR1"u8));
    }

    [Fact]
    public async Task A_bad_range_or_addressee_is_refused()
    {
        await using var rig = await MemoryRig.StartAsync();
        var hour = $"from={rig.In(-3600)}";
        (string Query, string Field)[] cases =
        [
            ("", "from"),
            ($"from={rig.In(-367 * 86_400)}", "from"),
            ($"{hour}&to={rig.In(-3601)}", "to"),
            ($"{hour}&group=none", "group"),
            ($"{hour}&device=none", "device"),
        ];

        foreach (var (query, field) in cases)
        {
            (await rig.Api.SendAsync("GET", $"/readings.csv?{query}")).ExpectProblem(400, field);
        }
    }

    private static async Task<HttpContent> ExportAsync(Rig rig, string path) =>
        (await rig.Api.Http.SendAsync(rig.Api.Request("GET", path))).EnsureSuccessStatusCode().Content;

    private static async Task<string[]> LinesAsync(Rig rig, string query) =>
        (await (await ExportAsync(rig, $"/readings.csv?{query}")).ReadAsStringAsync()).Split("\r\n")[..^1];

    private static async Task<IList<Dictionary<string, object>>> ParquetAsync(Rig rig, string query) =>
        (
            await ParquetSerializer.DeserializeUntypedAsync(
                await (await ExportAsync(rig, $"/readings.parquet?{query}")).ReadAsStreamAsync()
            )
        ).Data;

    /// <summary>A store whose second read fails.</summary>
    [System.Diagnostics.CodeAnalysis.SuppressMessage(
        "Performance",
        "CA1852",
        Justification = "The proxy derives from it."
    )]
    private class FailingReads : System.Reflection.DispatchProxy
    {
        private IFleetStore? _store;

        public static IFleetStore Of(IFleetStore store)
        {
            var proxy = Create<IFleetStore, FailingReads>();
            ((FailingReads)proxy)._store = store;
            return proxy;
        }

        protected override object? Invoke(System.Reflection.MethodInfo? targetMethod, object?[]? args) =>
            targetMethod!.Invoke(
                Interlocked.Exchange(ref _store, null) ?? throw new StoreException("The disk has failed."),
                args
            );
    }
}
