using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2Server.Tests.Dispatch;

namespace Sep2Server.Tests.Precedence;

public sealed class LawfulMinimumTests : IAsyncLifetime
{
    private MemoryRig _rig = null!;

    public async ValueTask InitializeAsync()
    {
        _rig = await MemoryRig.StartAsync("--Devices:Profile=csip-aus-1.2");
        await _rig.Api.GroupAsync("vpp", 5);
    }

    public ValueTask DisposeAsync() => _rig.DisposeAsync();

    [Fact]
    public async Task A_limit_and_a_minimum_that_were_both_accepted_leave_the_member_its_minimum()
    {
        var pump = await _rig.MemberAsync("pump", 0, 10_000);
        await _rig.Api.ControlAsync(""" "group": "vpp" """, 600, """ "impLimW": 1000""");
        var before = (await pump.ControlsAsync()).Single();

        // This is what is stored when each of two requests has passed its check before the other was committed.
        var device = _rig.Services.GetRequiredService<DeviceIndex>().Find(Id.Parse<Device>("pump"))!.Device;
        await _rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync("test", change =>
                change.Put(
                    device with
                    {
                        LawfulMinimumW = 4200,
                        FormerLimits = [new(new(device.Ratings, null), Stamp.Pending)],
                    }
                )
            );

        var now = (await _rig.Api.ItemsAsync("/devices/pump/timeline")).Single();
        Assert.Equal(
            (4200, true),
            ((int)now["modes"]!["impLimW"]!, (bool)now["sources"]!["impLimW"]!["raisedToMinimum"]!)
        );
        Assert.Equal(
            [(false, 1, 4200), (true, 2, 1000)],
            (await pump.ControlsAsync())
                .Select(served =>
                    (
                        served.Text("mRID") == before.Text("mRID"),
                        served.Status(),
                        served.Number("DERControlBase/opModImpLimW/value")
                    )
                )
                .Order()
        );
    }

    [Fact]
    public async Task Keeping_the_minimum_dims_each_member_as_far_as_the_law_allows_for_it()
    {
        await _rig.MemberAsync("small", 0, 10_000, """ "lawfulMinimumW": 4200""");
        await _rig.MemberAsync("free", 0, 10_000);
        const string Dim = """ "group": "vpp", "binding": true, "durationSeconds": 600, "modes": {"loadLimW": 0}""";
        (await _rig.Api.SendAsync("POST", "/controls", $"{{{Dim}}}")).ExpectProblem(400, "modes.loadLimW");

        var answer = await _rig.Api.CreateAsync("/controls", $$"""{{{Dim}}, "keepMinimum": true}""");
        var large = await _rig.MemberAsync("large", 0, 20_000, """ "lawfulMinimumW": 7560, "profile": "csip-2023" """);

        Assert.Equal(1, (int)answer["raisedToMinimumCount"]!);
        Assert.Equal(
            (4200, 0),
            (await _rig.ModeAsync("small", mode: "loadLimW"), await _rig.ModeAsync("free", mode: "loadLimW"))
        );
        Assert.Equal(7560, (await large.ControlsAsync()).Single().Number("DERControlBase/opModMaxLimWAbsorb/value"));
    }

    [Theory]
    [InlineData("/controls", """ "durationSeconds": 60, "modes": {"targetW": -1000}""", true)]
    [InlineData("/controls", """ "durationSeconds": 60, "modes": {"fixedWPct": -42}""", false)]
    [InlineData("/schedules", """ "valuesW": [-1000]""", true)]
    [InlineData("/schedules", """ "valuesW": [-5000]""", false)]
    public async Task A_set_point_below_the_minimum_is_accepted_and_the_answer_says_so(
        string route,
        string fields,
        bool isBelow
    )
    {
        await _rig.MemberAsync("pump", 0, 10_000, """ "lawfulMinimumW": 4200""");
        var body = $$"""{"group": "vpp", {{fields}}}""";

        var dryRun = (await _rig.Api.SendAsync("POST", $"{route}?dryRun=true", body)).Expect(200);
        var answer = await _rig.Api.CreateAsync(route, body);

        Assert.All([dryRun, answer], said =>
            Assert.Equal(isBelow ? """["pump"]""" : null, said["belowMinimum"]?["devices"]!.ToJsonString())
        );
    }
}
