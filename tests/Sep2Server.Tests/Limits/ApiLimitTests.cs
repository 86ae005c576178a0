namespace Sep2Server.Tests.Limits;

/// <summary>Each limit takes its own value, and refuses the next with a cause that names it.</summary>
public sealed class ApiLimitTests(ApiLimitTests.Server server) : IClassFixture<ApiLimitTests.Server>
{
    private const string Control = """{"group": "g", "modes": {"connect": true}, """;

    private Api Api => server.Rig.Api;

    /// <summary>In the path or the body, # is the number, @ is text of that length, and * is a list of that many numbers.</summary>
    [Theory]
    [InlineData(128, "POST /groups", """{"id": "@", "primacy": 1}""")]
    [InlineData(500, "POST /groups", """{"name": "@", "primacy": 1}""")]
    [InlineData(1000, "GET /devices?limit=#", null)]
    [InlineData(2_678_400, "GET /devices/pv/aggregates?intervalSeconds=#", null)]
    [InlineData(604_800, "PATCH /devices/pv", """{"pollRate": #}""")]
    [InlineData(3600, "PUT /devices/pv/trace", """{"seconds": #}""")]
    [InlineData(315_619_200, "POST /controls?dryRun", Control + """ "durationSeconds": #}""")]
    [InlineData(3600, "POST /controls?dryRun", Control + """ "durationSeconds": 9000, "randomizeStartSeconds": #}""")]
    [InlineData(10_000, "POST /schedules?dryRun", """{"group": "g", "intervalSeconds": 60, "valuesW": [*]}""")]
    [InlineData(36_500, "GET /pki/expiring?days=#", null)]
    public Task A_field_is_bounded(int limit, string route, string? body) => BoundedAsync(limit, size =>
        {
            string? Fill(string? text) =>
                text
                    ?.Replace("#", $"{size}", StringComparison.Ordinal)
                    .Replace(
                        "@",
                        new string('x', text.Contains('@', StringComparison.Ordinal) ? size : 0),
                        StringComparison.Ordinal
                    )
                    .Replace(
                        "*",
                        Many(text.Contains('*', StringComparison.Ordinal) ? size : 0, _ => "1"),
                        StringComparison.Ordinal
                    );
            return Api.SendAsync(route.Split(' ')[0], Fill(route.Split(' ')[1])!, Fill(body));
        });

    [Fact]
    public Task A_curve_has_ten_points() =>
        BoundedAsync(10, size =>
            Api.SendAsync(
                "POST",
                "/curves",
                $$"""{"mode": "voltWatt", "points": [{{Many(size, x => $$"""{"x": {{100 + x}}, "y": 50}""")}}]}"""
            )
        );

    [Fact]
    public async Task A_device_has_64_groups()
    {
        await Task.WhenAll(Enumerable.Range(0, 65).Select(index => Api.GroupAsync($"wide-{index}", 1)));
        await server.Rig.RegisterAsync("joiner");

        await BoundedAsync(64, size =>
            Api.SendAsync(
                "PATCH",
                "/devices/joiner",
                $$"""{"groups": [{{Many(size, index => $"\"wide-{index}\"")}}]}"""
            )
        );
    }

    [Fact]
    public async Task A_tree_has_32_levels_also_when_a_branch_is_moved()
    {
        await Api.GroupAsync("level-1", 1);
        await FilledAsync(
            32,
            level =>
                Api.SendAsync(
                    "POST",
                    "/groups",
                    $$"""{"id": "level-{{level}}", "primacy": 1, "parent": "level-{{level - 1}}"}"""
                ),
            from: 2
        );
        await Api.GroupAsync("branch", 1);
        await Api.GroupAsync("leaf", 1, """ "parent": "branch" """);

        await BoundedAsync(32, size =>
            Api.SendAsync("PATCH", "/groups/branch", $$"""{"parent": "level-{{size - 2}}"}""")
        );
    }

    [Fact]
    public async Task Only_32_devices_are_traced_at_once()
    {
        await using var rig = await MemoryRig.StartAsync();
        await Task.WhenAll(Enumerable.Range(1, 33).Select(index => rig.RegisterAsync($"pv-{index}")));

        await FilledAsync(32, index => rig.Api.SendAsync("PUT", $"/devices/pv-{index}/trace", """{"seconds": 60}"""));
    }

    [Fact]
    public Task A_file_has_200_columns() =>
        BoundedAsync(200, size => ImportAsync($"start,W,{Many(size - 2, _ => "note")}\n2030-02-01T12:00Z,1"));

    [Fact]
    public Task A_number_in_a_file_has_100_characters() =>
        BoundedAsync(100, size => ImportAsync($"start,W\n2030-02-01T12:00Z,{new string('0', size)}"));

    [Fact]
    public async Task A_client_has_64_subscriptions_with_URIs_of_2000_characters()
    {
        var client = await server.Rig.RegisterAsync("subscriber");
        var device = await client.EndDeviceAsync();
        Task<XmlAnswer> SubscribeAsync(string uri) =>
            client.SendAsync(
                "POST",
                device.Link("SubscriptionList"),
                Documents.Subscription(device.Link("FunctionSetAssignmentsList"), uri)
            );

        Assert.Contains(
            "2000",
            (await SubscribeAsync("https://127.0.0.1:1/".PadRight(2001, 'x'))).Expect(400).Text,
            StringComparison.Ordinal
        );
        (await SubscribeAsync("https://127.0.0.1:1/".PadRight(2000, 'x'))).Expect(201);
        for (var count = 2; count <= 64; count++)
        {
            (await SubscribeAsync($"https://127.0.0.1:1/{count}")).Expect(201);
        }

        Assert.Contains(
            "64 subscriptions",
            (await SubscribeAsync("https://127.0.0.1:1/65")).Expect(400).Text,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_device_has_256_mirrors_of_256_registers()
    {
        var client = await server.Rig.RegisterAsync("meter");
        var list = (await client.DcapAsync()).Link("MirrorUsagePointList");
        Task<XmlAnswer> PostAsync(int mirror, int registers) =>
            client.SendAsync(
                "POST",
                list,
                Documents.Mirror(
                    $"{mirror:X32}",
                    client.Lfdi,
                    string.Concat(
                        Enumerable
                            .Range(1, registers)
                            .Select(register => Documents.Register($"{mirror:X16}{register:X16}"))
                    )
                )
            );

        Assert.Contains(
            "256 MirrorMeterReadings",
            (await PostAsync(1, 257)).Expect(400).Text,
            StringComparison.Ordinal
        );
        for (var mirror = 1; mirror <= 256; mirror++)
        {
            (await PostAsync(mirror, mirror == 1 ? 256 : 1)).Expect(201);
        }

        Assert.Contains("256 mirrors", (await PostAsync(257, 1)).Expect(400).Text, StringComparison.Ordinal);
    }

    private static string Many(int count, Func<int, string> item) =>
        string.Join(',', Enumerable.Range(0, count).Select(item));

    private static async Task BoundedAsync(int limit, Func<int, Task<JsonAnswer>> send)
    {
        var within = await send(limit);
        Assert.True(within.Status is 200 or 201, $"{within.Json}");
        Assert.Contains($"{limit}", (string?)(await send(limit + 1)).Expect(400)["detail"], StringComparison.Ordinal);
    }

    private static async Task FilledAsync(int limit, Func<int, Task<JsonAnswer>> add, int from = 1)
    {
        for (var count = from; count < limit; count++)
        {
            Assert.InRange((await add(count)).Status, 200, 201);
        }

        await BoundedAsync(limit, add);
    }

    private Task<JsonAnswer> ImportAsync(string csv) =>
        Api.SendAsync("POST", "/schedules/import?group=g&intervalSeconds=60&dryRun", csv);

    public sealed class Server : IAsyncLifetime
    {
        internal MemoryRig Rig { get; private set; } = null!;

        public async ValueTask InitializeAsync()
        {
            await (Rig = await MemoryRig.StartAsync(Receiver.Allowed)).Api.GroupAsync("g", 1);
            await Rig.RegisterAsync("pv", """ "groups": ["g"], "ratings": {"maxW": 5000}""");
        }

        public ValueTask DisposeAsync() => Rig.DisposeAsync();
    }
}
