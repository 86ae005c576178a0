using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using static Sep2Server.Tests.Events.EventRig;

namespace Sep2Server.Tests.Events;

public sealed class ReservationTests
{
    private const int Hour = 3600;

    [Fact]
    public async Task In_every_edition_charging_is_positive_on_the_wire_and_negative_in_the_API()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("g", 7);
        await rig.PolicyAsync();
        foreach (var profile in Profiles.Select(row => row.Data))
        {
            var client = await rig.MemberAsync(profile, profile);
            var request = FlowRequest(rig.Now + 60, 8 * Hour, 22_000, 11_000);

            var place = (await client.ReserveAsync(request)).Expect(201).Location;
            Assert.Equal(place, (await client.ReserveAsync(request)).Expect(204).Location);

            Assert.Equal((60, 2 * Hour, 22_000, 11_000), await client.GrantAsync(rig.Now));
            Assert.Equal(22_000, (await client.GetAsync(place)).Number("energyRequested/value"));
            var grant = Assert.Single(await client.GrantsAsync());
            Assert.Equal("0A", grant.Text("subject")!.TrimStart('0').PadLeft(2, '0'));
            (
                await client.AnswerAsync(
                    profile == "sep-2013" ? "Response" : "FlowReservationResponseResponse",
                    grant,
                    1,
                    rig.Now
                )
            ).Expect(201);
            var shown = await rig.Api.GetAsync($"/reservations/{place.Split('/')[^1]}");
            Assert.Equal(
                ("granted", -22_000, -11_000, -11_000, "delivered"),
                (
                    (string?)shown["status"],
                    (int?)shown["grant"]!["energyWh"],
                    (int?)shown["grant"]!["powerW"],
                    (int?)shown["request"]!["powerW"],
                    (string?)shown["grant"]!["delivery"]
                )
            );
            await Csip.Furnished.WalkAsync(client);
        }
    }

    [Fact]
    public async Task Discharging_counts_against_the_export_capacity_whether_or_not_its_power_has_a_sign()
    {
        await using var rig = await MemoryRig.StartAsync();
        var (signed, unsigned) = (await rig.MemberAsync("signed"), await rig.MemberAsync("unsigned"));
        await rig.PolicyAsync(""" "importCapacityW": 0, "exportCapacityW": 8000""");

        // Neither device has a rating, and all of it is no limit.
        await rig.Api.PutAsync("/groups/g/default-control", """{"modes": {"maxLimWPct": 100}}""");

        (await signed.ReserveAsync(FlowRequest(rig.Now, Hour, -5000, -5000))).Expect(201);
        (await unsigned.ReserveAsync(FlowRequest(rig.Now, Hour, -5000, 5000))).Expect(201);

        Assert.Equal((0, Hour, -5000, -5000), await signed.GrantAsync(rig.Now));
        Assert.Equal((0, Hour, -3000, -3000), await unsigned.GrantAsync(rig.Now));
        var policy = await rig.Api.GetAsync("/groups/g/reservation-policy");
        Assert.Equal((0, 8000), ((int?)policy["peakImportW"], (int?)policy["peakExportW"]));
    }

    [Fact]
    public async Task A_grant_keeps_the_rating_the_envelope_and_limits_that_the_edition_cannot_carry()
    {
        await using var rig = await MemoryRig.StartAsync();
        var rated = await rig.MemberAsync("rated", fields: """, "ratings": {"maxChargeW": 4000}""");
        var enveloped = await rig.MemberAsync("enveloped", "csip-aus-1.2");
        var limited = await rig.MemberAsync("limited");
        var steered = await rig.MemberAsync("steered");
        await rig.PolicyAsync();
        (
            await rig.Api.SendAsync(
                "POST",
                "/envelopes",
                $$"""{"start": "{{rig.In(0)}}", "intervalSeconds": 3600, "sites": [{"device": "enveloped", "impLimW": [1000, 8000, 8000, 1000]}]}"""
            )
        ).Expect(200);
        await rig.Api.ControlAsync(""" "device": "limited" """, 4 * Hour, """ "loadLimW": 2000""");
        await rig.Api.ControlAsync(""" "device": "steered" """, 3 * Hour, """ "targetW": 500""");

        foreach (var client in new[] { rated, enveloped, limited, steered })
        {
            (await client.ReserveAsync(FlowRequest(rig.Now, 4 * Hour, 12_000, 10_000))).Expect(201);
        }

        Assert.Equal((0, 3 * Hour, 12_000, 4000), await rated.GrantAsync(rig.Now));
        Assert.Equal((Hour, 5400, 12_000, 8000), await enveloped.GrantAsync(rig.Now));
        Assert.Equal((0, 4 * Hour, 8000, 2000), await limited.GrantAsync(rig.Now));
        Assert.Equal((3 * Hour, Hour, 10_000, 10_000), await steered.GrantAsync(rig.Now));
        Assert.Equal(
            "It is held back by the device's rating.",
            (string?)(await rig.Api.ItemsAsync("/reservations?device=rated"))[0]["grant"]!["reason"]
        );
    }

    [Fact]
    public async Task Devices_that_ask_at_once_never_get_more_together_than_the_capacity_of_a_group_above_them()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("substation", 9);
        await rig.Api.GroupAsync("g", 7, """ "parent": "substation" """);
        await rig.PolicyAsync(""" "importCapacityW": 25000""", "substation");
        var clients = await Task.WhenAll(Enumerable.Range(0, 12).Select(number => rig.MemberAsync($"ev-{number}")));

        await Task.WhenAll(
            clients.Select(client => Task.Run(() => client.ReserveAsync(FlowRequest(rig.Now, Hour, 10_000, 10_000))))
        );

        var grants = await Task.WhenAll(clients.Select(client => client.GrantAsync(rig.Now)));
        Assert.Equal(
            [10_000, 10_000, 5000],
            grants.Select(grant => grant.ChargeW).Where(watts => watts > 0).OrderDescending()
        );
        Assert.Equal(9, grants.Count(grant => grant is { Seconds: 0, ChargeWh: 0 }));
        Assert.Equal(9, (await rig.Api.ItemsAsync("/reservations?status=denied&group=substation")).Count);
    }

    [Fact]
    public async Task Two_nodes_never_both_give_away_the_last_kilowatt()
    {
        using var schema = new ScratchSchema();
        await using var one = await MemoryRig.StartAsync($"--Storage:Postgres={schema.ConnectionString}");
        await using var other = await MemoryRig.StartAsync($"--Storage:Postgres={schema.ConnectionString}");
        await one.Api.GroupAsync("g", 7);
        await one.PolicyAsync(""" "importCapacityW": 1000""");
        Sep2Client[] clients = [await one.MemberAsync("here"), await other.MemberAsync("there")];

        for (var round = 1; round <= 8; round++)
        {
            var request = FlowRequest(one.Now + (round * Hour), Hour, 1000, 1000, $"{round:X2}");
            Assert.All(
                await Task.WhenAll(clients.Select(client => Task.Run(() => client.ReserveAsync(request)))),
                answer => answer.Expect(201)
            );
        }

        Assert.Equal(8, (await other.Api.ItemsAsync("/reservations?status=granted")).Count);
        Assert.Equal(1000, (int?)(await one.Api.GetAsync("/groups/g/reservation-policy"))["peakImportW"]);
    }

    [Fact]
    public async Task A_binding_control_cuts_a_running_grant_and_its_cancellation_restores_what_is_left()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        using var receiver = new Receiver(rig);
        var client = await rig.MemberAsync("ev", "csip-aus-1.2");
        await rig.PolicyAsync();
        var start = rig.Now;
        (await client.ReserveAsync(FlowRequest(start, 4 * Hour, 30_000, 10_000))).Expect(201);
        (
            await receiver.SubscribeAsync(client, (await client.EndDeviceAsync()).Link("FlowReservationResponseList"))
        ).Expect(201);
        rig.Pass(Hour);

        var binding = await rig.Api.ControlAsync(
            """ "fleet": true, "binding": true""",
            8 * Hour,
            """ "loadLimW": 4200"""
        );

        Assert.Equal("2", (await receiver.NextAsync()).Find("Resource")!.Attr("all"));
        Assert.Equal((Hour, 3 * Hour, 12_600, 4200), await client.GrantAsync(start));
        var listed = await client.GrantsAsync();
        Assert.Equal([2, 1], listed.Select(grant => grant.Status()));
        Assert.Single(listed.DistinctBy(grant => grant.Text("subject")));

        rig.Pass(Hour);
        await rig.RestartAsync();
        await rig.Api.CancelAsync(binding);
        await rig.RevisedAsync();

        Assert.Equal((2 * Hour, 5688, 15_800, 10_000), await client.GrantAsync(start));
        Assert.Equal(2, (await rig.Api.ItemsAsync("/audit?action=reservation.revised")).Count);
    }

    [Theory]
    [InlineData(130_000, 0, 900, 24_000)]
    [InlineData(4000, 0, 900, 4000)]
    [InlineData(4000, 2000, 6 * Hour, 4000)]
    public async Task A_grant_that_an_order_has_put_off_or_slowed_comes_back_once_that_is_cancelled(
        int askedWh,
        int limitW,
        int limitSeconds,
        int grantedWh
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.MemberAsync("ev", "csip-aus-1.2");
        await rig.PolicyAsync(""" "importCapacityW": 4000""");
        var start = rig.Now;
        (await client.ReserveAsync(FlowRequest(start, 6 * Hour, askedWh, 10_000))).Expect(201);
        var order = await rig.Api.ControlAsync(""" "device": "ev" """, limitSeconds, $""" "loadLimW": {limitW}""");
        await rig.RevisedAsync();

        await rig.Api.CancelAsync(order);
        await rig.RevisedAsync();
        Assert.Equal((0, grantedWh * Hour / 4000, grantedWh, 4000), await client.GrantAsync(start));

        rig.Pass(601);
        rig.Services.GetRequiredService<ReservationReviser>().NoteAll();
        await rig.RevisedAsync();
        Assert.Equal(2, (await rig.Api.ItemsAsync("/audit?action=reservation.revised")).Count);
    }

    [Fact]
    public async Task A_lower_capacity_cuts_the_newest_grant_and_a_deleted_device_gives_its_part_back()
    {
        await using var rig = await MemoryRig.StartAsync();
        var (first, second) = (await rig.MemberAsync("first"), await rig.MemberAsync("second"));
        await rig.PolicyAsync();
        (await first.ReserveAsync(FlowRequest(rig.Now, Hour, 7000, 7000))).Expect(201);
        (await second.ReserveAsync(FlowRequest(rig.Now, Hour, 7000, 7000))).Expect(201);

        await rig.PolicyAsync(""" "importCapacityW": 9000""");
        await rig.RevisedAsync();
        Assert.Equal(
            (7000, 2000),
            ((await first.GrantAsync(rig.Now)).ChargeW, (await second.GrantAsync(rig.Now)).ChargeW)
        );

        (await rig.Api.SendAsync("DELETE", "/devices/first")).Expect(204);
        await rig.RevisedAsync();
        rig.Services.GetRequiredService<ReservationReviser>().NoteAll();
        await rig.RevisedAsync();
        Assert.Equal(7000, (await second.GrantAsync(rig.Now)).ChargeW);
        Assert.Equal(
            ["withdrawn", "granted"],
            (await rig.Api.ItemsAsync("/reservations")).Select(item => (string?)item["status"])
        );
    }

    [Fact]
    public async Task The_hundredth_revision_leaves_one_standing_grant_in_a_short_list()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.MemberAsync("ev");
        await rig.PolicyAsync();
        (await client.ReserveAsync(FlowRequest(rig.Now, Hour, 7000, 7000))).Expect(201);

        for (var revision = 1; revision <= 100; revision++)
        {
            await rig.PolicyAsync($""" "importCapacityW": {7000 - revision}""");
            await rig.RevisedAsync();
        }

        var listed = await client.GrantsAsync();
        Assert.Equal((Reservation.MaxGrants, 6900), (listed.Count, (await client.GrantAsync(rig.Now)).ChargeW));
        Assert.Equal(1, listed.MaxBy(grant => grant.Number("creationTime"))!.Status());
    }

    [Fact]
    public async Task The_DERMS_decides_where_a_group_says_so_but_never_beyond_the_capacity()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = await rig.MemberAsync("ev");
        await rig.PolicyAsync(""" "decidedBy": "derms", "importCapacityW": 6000""");
        var place = (await client.ReserveAsync(FlowRequest(rig.Now, 4 * Hour, 20_000, 10_000))).Expect(201).Location;
        Assert.Empty(await client.GrantsAsync());
        var told = Assert.Single(await rig.Api.ItemsAsync("/feed?types=reservation&cursor=oldest"));
        Assert.Equal(("ev", "pending"), ((string?)told["device"], (string?)told["data"]!["status"]));
        var path = $"/reservations/{told["data"]!["id"]}";

        (await rig.Api.SendAsync("POST", $"{path}/grant", """{"powerW": 5000}""")).ExpectProblem(400, "powerW");
        (await rig.Api.SendAsync("POST", $"{path}/grant", """{"energyWh": -20001}""")).ExpectProblem(400, "energyWh");
        var granted = (await rig.Api.SendAsync("POST", $"{path}/grant")).Expect(200);
        Assert.Equal("It is held back by the capacity of group 'g'.", (string?)granted["grant"]!["reason"]);
        Assert.Equal((0, 12_000, 20_000, 6000), await client.GrantAsync(rig.Now));

        var later = $$"""{"start": "{{rig.In(5 * Hour)}}", "durationSeconds": 3600, "powerW": -3000}""";
        (await rig.Api.SendAsync("POST", $"{path}/grant", later)).Expect(200);
        Assert.Equal(
            2,
            (int?)(await rig.Api.SendAsync("POST", $"{path}/grant", later)).Expect(200)["grant"]!["number"]
        );
        Assert.Equal((5 * Hour, Hour, 3000, 3000), await client.GrantAsync(rig.Now));

        Assert.Equal("denied", (string?)(await rig.Api.SendAsync("POST", $"{path}/deny")).Expect(200)["status"]);
        rig.Pass(Hour);
        await rig.RevisedAsync();
        Assert.Equal(0, (await client.GrantAsync(rig.Now)).Seconds);

        (await client.SendAsync("PUT", place, FlowRequest(rig.Now, Hour, 1, 1, status: 1))).Expect(204);
        (await rig.Api.SendAsync("POST", $"{path}/grant")).ExpectProblem(409, null);
        Assert.All(await client.GrantsAsync(), grant => Assert.Equal(2, grant.Status()));
    }

    [Fact]
    public async Task A_withdrawn_request_frees_its_capacity_and_an_unclear_one_changes_nothing()
    {
        await using var rig = await MemoryRig.StartAsync();
        var (client, outsider) = (await rig.MemberAsync("ev"), await rig.RegisterAsync("outsider"));
        await rig.PolicyAsync(""" "importCapacityW": 1000""");

        (await client.ReserveAsync(FlowRequest(rig.Now, Hour, 1000, -1000))).ExpectError(
            400,
            1,
            "powerRequested is negative"
        );
        (await client.ReserveAsync(FlowRequest(rig.Now, Hour, 0, 1000))).ExpectError(400, 1, "magnitude");
        (await client.ReserveAsync(FlowRequest(rig.Now - Hour, Hour, 1000, 1000))).ExpectError(400, 1, "window");
        (await client.ReserveAsync(FlowRequest(rig.Now, 8 * 24 * Hour, 1000, 1000))).ExpectError(400, 1, "7 days");
        (await client.ReserveAsync(FlowRequest(rig.Now, Hour, 1000, 1000, status: 1))).ExpectError(
            400,
            1,
            "nothing to cancel"
        );
        (
            await outsider.SendAsync(
                "POST",
                $"{(await outsider.EndDeviceAsync()).Href()}/frq",
                FlowRequest(rig.Now, Hour, 1, 1)
            )
        ).Expect(403);
        Assert.Empty(await rig.Api.ItemsAsync("/reservations"));

        var place = (await client.ReserveAsync(FlowRequest(rig.Now, Hour, 1000, 1000))).Expect(201).Location;
        (await client.SendAsync("PUT", place, FlowRequest(rig.Now, Hour, 2000, 1000))).ExpectError(
            400,
            1,
            "never changes"
        );
        (await client.SendAsync("PUT", place, FlowRequest(rig.Now, Hour, 1000, 1000, status: 1))).Expect(204);
        (await client.ReserveAsync(FlowRequest(rig.Now, Hour, 1000, 1000, "0B"))).Expect(201);

        Assert.Equal((0, Hour, 1000, 1000), await client.GrantAsync(rig.Now));
        Assert.Equal(1, (await client.GetAsync(place)).Number("RequestStatus/requestStatus"));
    }
}
