using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;

namespace Sep2Server.Tests.Dispatch;

/// <summary>The group <c>vpp</c> has the member <c>a</c>, which is also in <c>grid</c>. The device <c>b</c> is only in <c>other</c>.</summary>
public sealed class ReplanningTests : IAsyncLifetime
{
    private MemoryRig _rig = null!;

    private Dispatcher Dispatcher => _rig.Services.GetRequiredService<Dispatcher>();

    private GroupIndex GroupIndex => _rig.Services.GetRequiredService<GroupIndex>();

    private ScheduleIndex ScheduleIndex => _rig.Services.GetRequiredService<ScheduleIndex>();

    private StoreFeed StoreFeed => _rig.Services.GetRequiredService<StoreFeed>();

    public async ValueTask InitializeAsync()
    {
        _rig = await MemoryRig.StartAsync("--Devices:Profile=csip-aus-1.2");
        await _rig.Api.GroupAsync("region", 9);
        await _rig.Api.GroupAsync("vpp", 5, """ "parent": "region" """);
        await _rig.Api.GroupAsync("grid", 3);
        await _rig.Api.GroupAsync("other", 7);
        await _rig.RegisterAsync("a", """ "groups": ["vpp", "grid"], "ratings": {"maxW": 50000}""");
        await _rig.RegisterAsync("b", """ "groups": ["other"], "ratings": {"maxW": 50000}""");
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Theory]
    [InlineData(""" "device": "a" """, true)]
    [InlineData(""" "group": "grid" """, true)]
    [InlineData(""" "group": "region" """, true)]
    [InlineData(""" "fleet": true """, true)]
    [InlineData(""" "device": "b" """, false)]
    [InlineData(""" "group": "other" """, false)]
    public async Task A_control_replans_a_group_only_if_it_reaches_a_member(string addressee, bool replans) =>
        Assert.Equal(replans, await ReplansAsync(() => _rig.Api.ControlAsync(addressee, 600, """ "expLimW": 1000""")));

    [Theory]
    [InlineData("POST", "/envelopes", """{"intervalSeconds": 300, "sites": [{"device": "a", "expLimW": [5]}]}""", true)]
    [InlineData(
        "POST",
        "/envelopes",
        """{"intervalSeconds": 300, "sites": [{"device": "b", "expLimW": [5]}]}""",
        false
    )]
    [InlineData("POST", "/schedules", """{"group": "grid", "valuesW": [5]}""", true)]
    [InlineData("POST", "/schedules", """{"group": "other", "valuesW": [5]}""", false)]
    [InlineData("PATCH", "/devices/a", """{"groups": []}""", true)]
    [InlineData("PATCH", "/devices/b", """{"groups": ["vpp"]}""", true)]
    [InlineData("PATCH", "/devices/b", """{"name": "B"}""", false)]
    [InlineData("PATCH", "/groups/grid", """{"primacy": 8}""", true)]
    [InlineData("PATCH", "/groups/other", """{"parent": "vpp"}""", true)]
    [InlineData("PATCH", "/groups/other", """{"primacy": 8}""", false)]
    public async Task A_series_a_device_or_a_group_replans_a_group_only_if_a_member_is_concerned(
        string method,
        string path,
        string body,
        bool replans
    )
    {
        var json = JsonNode.Parse(body)!;
        if (method == "POST")
        {
            json["start"] = _rig.In(0);
        }

        async Task SendAsync() =>
            Assert.InRange((await _rig.Api.SendAsync(method, path, json.ToJsonString())).Status, 200, 201);

        Assert.Equal(replans, await ReplansAsync(SendAsync));
    }

    [Fact]
    public async Task A_group_is_not_outdated_by_its_own_shares()
    {
        await _rig.ScheduleAsync(""" "valuesW": [1000]""");
        var outdated = 0;
        Dispatcher.Outdated += () => outdated++;

        await _rig.ScheduleAsync(""" "valuesW": [2000]""");

        Assert.Equal((0, 2000), (outdated, await _rig.ModeAsync("a")));
    }

    [Theory]
    [InlineData(""" "valuesW": [1000]""")]
    [InlineData(""" "start": "2030-01-15T12:00:00Z", "intervalSeconds": 900, "valuesW": [1000, 2000]""")]
    public async Task An_order_that_is_repeated_unchanged_writes_nothing_and_gives_the_standing_schedule(string fields)
    {
        var first = await _rig.ScheduleAsync(fields);
        await _rig.ReviseAsync(4);
        var sequence = StoreFeed.Sequence;

        var again = await _rig.Api.SendAsync("POST", "/schedules", $$"""{"group": "vpp", {{fields}}}""");

        Assert.Equal((string?)first["id"], (string?)again.Expect(200)["id"]);
        Assert.Equal(sequence, StoreFeed.Sequence);
    }

    [Theory]
    [InlineData(""" "id": "mine" """)]
    [InlineData(""" "description": "for another reason" """)]
    [InlineData(""" "meritOrder": ["a"] """)]
    public async Task The_same_value_on_other_terms_is_a_new_schedule(string terms)
    {
        await _rig.ScheduleAsync(""" "valuesW": [1000]""");

        await _rig.ScheduleAsync($""" "valuesW": [1000], {terms}""");

        Assert.Equal(["replaced", "active"], await StatusesAsync());
    }

    [Fact]
    public async Task A_repeat_counts_after_a_cancellation_and_after_a_newer_control()
    {
        var first = await _rig.ScheduleAsync(""" "valuesW": [1000]""");
        (await _rig.Api.SendAsync("POST", $"/schedules/{first["id"]}/cancel")).Expect(200);
        await _rig.ScheduleAsync(""" "valuesW": [1000]""");
        Assert.Equal(1000, await _rig.ModeAsync("a"));

        await _rig.Api.ControlAsync(""" "group": "vpp" """, 600, """ "targetW": 7""");
        Assert.Equal(7, await _rig.ModeAsync("a"));

        await _rig.ScheduleAsync(""" "valuesW": [1000]""");
        Assert.Equal(1000, await _rig.ModeAsync("a"));
    }

    [Fact]
    public async Task A_schedule_is_replaced_once_several_newer_ones_together_cover_what_is_left_of_it()
    {
        for (var value = 1; value <= 4; value++)
        {
            await _rig.ScheduleAsync($""" "start": "{_rig.In(2)}", "valuesW": [{value}]""");
            _rig.Pass(4);
        }

        Assert.Equal(["replaced", "replaced", "active", "active"], await StatusesAsync());
    }

    [Theory]
    [InlineData("")]
    [InlineData(""", "intervalSeconds": 4""")]
    public async Task Finished_schedules_do_not_pile_up_in_memory_and_are_still_found_by_id(string length)
    {
        var first = await _rig.ScheduleAsync($$""" "description": "the first", "valuesW": [1]{{length}}""");
        var from = _rig.In(0);
        for (var value = 2; value <= 450; value++)
        {
            await _rig.ReviseAsync(4);
            await _rig.ScheduleAsync($$""" "valuesW": [{{value}}]{{length}}""");
        }

        Assert.InRange(ScheduleIndex.After(null).Count(), 200, 310);
        Assert.Equal(1, (int)(await _rig.Api.GetAsync($"/schedules/{first["id"]}"))["valuesW"]![0]!);
        Assert.Contains(await _rig.CsvAsync($"/evidence?from={from}&to={_rig.In(0)}"), row =>
            row.Contains("the first", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_late_retry_of_an_archived_schedule_orders_nothing()
    {
        const string First = """{"id": "first", "group": "vpp", "valuesW": [1]}""";
        await _rig.Api.CreateAsync("/schedules", First);
        for (var value = 2; value <= 350; value++)
        {
            await _rig.ReviseAsync(4);
            await _rig.ScheduleAsync($""" "valuesW": [{value}]""");
        }

        Assert.Null(ScheduleIndex.Find(Id.Parse<Schedule>("first")));
        (await _rig.Api.SendAsync("POST", "/schedules", First)).Expect(200);
        (await _rig.Api.SendAsync("POST", "/schedules/first/cancel")).Expect(409);
        Assert.Equal(350, await _rig.ModeAsync("a"));
    }

    [Fact]
    public async Task A_repeat_takes_a_member_back_from_the_newer_schedule_of_another_group()
    {
        await _rig.Api.GroupAsync("one", 3);
        await _rig.Api.GroupAsync("two", 3);
        await _rig.RegisterAsync("both", """ "groups": ["one", "two"], "ratings": {"maxW": 10000}""");

        foreach (var (group, watts) in new[] { ("one", 100), ("two", 200), ("one", 100) })
        {
            await _rig.Api.CreateAsync("/schedules", $$"""{"group": "{{group}}", "valuesW": [{{watts}}]}""");
            await _rig.ReviseAsync(4);
            Assert.Equal(watts, await _rig.ModeAsync("both"));
        }
    }

    private async Task<IEnumerable<string?>> StatusesAsync() =>
        (await _rig.Api.ItemsAsync("/schedules")).Select(schedule => (string?)schedule["status"]);

    /// <summary>Each plan has a list of allotments of its own.</summary>
    private async Task<bool> ReplansAsync(Func<Task> change)
    {
        await _rig.ScheduleAsync(""" "valuesW": [1000]""");
        await _rig.ReviseAsync();
        var group = GroupIndex.Tree.All.Single(group => $"{group.Id}" == "vpp").Key;
        var before = Dispatcher.AllotmentsOf(group);

        await change();
        await _rig.ReviseAsync();

        return !ReferenceEquals(before, Dispatcher.AllotmentsOf(group));
    }
}
