using System.Reflection;
using System.Text.RegularExpressions;
using Sep2.Admin;
using Sep2.Fleet;
using Sep2.Pki;
using Sep2.Storage;
using Sep2Server.Tests.Feed;

namespace Sep2Server.Tests.Audit;

public sealed class FieldChangeTests
{
    [Fact]
    public async Task Each_edit_of_a_device_gives_its_fields_as_the_API_names_them()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("north", 5);
        await rig.Api.CreateAsync(
            "/devices",
            """{"id": "chp", "enabled": false, "ratings": {"maxW": 5000}, "link": {"protocol": "iec104", "address": "127.0.0.1:2404", "points": {"w": 1001}}}"""
        );

        await rig.Api.PatchAsync("/devices/chp", """{"ratings": {"maxW": 6000}, "lawfulMinimumW": 4200}""");
        await rig.Api.PatchAsync("/devices/chp", """{"groups": ["north"], "pollRate": 60, "lawfulMinimumW": null}""");
        await rig.Api.PatchAsync("/devices/chp", """{"link": {"commonAddress": 7}}""");
        await rig.Api.PutAsync("/devices/chp/default-control", """{"modes": {"maxLimWPct": 70}}""");

        Assert.Equal(
            [
                "lawfulMinimumW: null > 4200; ratings.maxW: 5000 > 6000",
                """groups: [] > ["north"]; lawfulMinimumW: 4200 > null; pollRate: null > 60""",
                "link.commonAddress: null > 7",
                "defaultControl.maxLimWPct: null > 70",
            ],
            await ChangesAsync(rig, "device.updated")
        );
        (await rig.Api.SendAsync("DELETE", "/devices/chp")).Expect(204);
        Assert.Contains(
            "ratings.maxW: null > 5000",
            (await ChangesAsync(rig, "device.registered")).Single(),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "ratings.maxW: 6000 > null",
            (await ChangesAsync(rig, "device.deleted")).Single(),
            StringComparison.Ordinal
        );
        Assert.True((bool)(await rig.Api.GetAsync("/audit/verify"))["intact"]!);
    }

    [Fact]
    public async Task Groups_users_and_rates_give_theirs_too()
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("area", 5);
        await rig.Api.GroupAsync("street", 4);

        await rig.Api.PatchAsync("/groups/street", """{"primacy": 3, "parent": "area"}""");
        await rig.Api.PutAsync("/users", """{"name": "night@example.org", "role": "viewer"}""");
        await rig.Api.PutAsync("/users", """{"name": "Night@example.org", "role": "admin"}""");
        await rig.Api.PutAsync("/rates", """{"pollRate": 60}""");
        await rig.Api.PutAsync("/rates", """{"postRate": 30}""");

        Assert.Equal(["parent: null > \"area\"; primacy: 4 > 3"], await ChangesAsync(rig, "group.updated"));
        Assert.Equal("role: \"viewer\" > \"admin\"", (await ChangesAsync(rig, "user.updated"))[1]);
        Assert.Equal("pollRate: 60 > null; postRate: null > 30", (await ChangesAsync(rig, "rates.updated"))[1]);
    }

    [Fact]
    public async Task No_secret_reaches_the_trail_and_its_change_is_told()
    {
        await using var rig = await MemoryRig.StartAsync(Receiver.Allowed);
        await rig.RegisterAsync("pv", """ "pin": 111115""");
        await rig.Api.PatchAsync("/devices/pv", """{"pin": 123455}""");
        var token = await rig.Api.CreateAsync("/tokens", """{"id": "derms", "role": "operator"}""");
        var hash = rig.Get<AccessIndex>().FindToken(Id.Parse<AccessToken>("derms"))!.Hash;
        await rig.Api.CreateAsync(
            "/webhooks",
            """{"id": "w", "url": "http://127.0.0.1:9/path-secret?key=query-secret", "types": ["delivery"], "secret": "the first shared secret, long enough"}"""
        );
        await rig.Api.PatchAsync("/webhooks/w", """{"secret": "the second shared secret, long enough"}""");
        foreach (var path in (string[])["/devices/pv", "/tokens/derms", "/webhooks/w"])
        {
            (await rig.Api.SendAsync("DELETE", path)).Expect(204);
        }

        var stored = (await rig.Get<IFleetStore>().ReadArchiveAsync(new(AuditEntry.Folder))).Cast<AuditEntry>();
        var trail = string.Concat(stored.Select(entry => $"{entry.Detail} {string.Concat(entry.Changes ?? [])}"));
        Assert.DoesNotMatch(@"\b(111115|123455)\b|-secret|shared secret", trail);
        Assert.All([hash, (string)token["token"]!], secret =>
            Assert.DoesNotContain(secret, trail, StringComparison.Ordinal)
        );
        FeedRig.AssertJson(
            """[{"field": "pin", "old": null, "new": null, "secret": true}]""",
            (await rig.Api.ItemsAsync("/audit?action=device.updated")).Single()["changes"]
        );
        Assert.Equal(["secret: null > null"], await ChangesAsync(rig, "webhook.updated"));
    }

    [Fact]
    public void Every_property_of_a_live_record_or_a_link_that_is_named_like_a_secret_is_marked_as_one()
    {
        var links = LinkProtocol.All.Select(protocol => protocol.DefaultSettings?.GetType()).OfType<Type>();
        var suspects = RecordKinds
            .All.Select(kind => kind.DerivedType)
            .Where(type => type.IsAssignableTo(typeof(LiveRecord)))
            .Concat([typeof(DeviceLink), typeof(LinkTls), .. links])
            .SelectMany(type => type.GetProperties())
            .Where(property =>
                property.PropertyType != typeof(Key)
                && Regex.IsMatch(property.Name, "(Secret|Password|Passphrase|Token|Pin|Hash|Key)$")
            )
            .ToList();

        Assert.Contains(typeof(Device).GetProperty(nameof(Device.Pin)), suspects);
        Assert.All(suspects, property => Assert.NotNull(property.GetCustomAttribute<SecretAttribute>()));
    }

    [Fact]
    public async Task A_device_s_trail_has_its_import_its_connection_point_and_the_barring_of_its_certificate()
    {
        await using var rig = await MemoryRig.StartAsync();
        var client = rig.NewClient();
        var others = string.Concat(
            Enumerable.Range(0, 60).Select(number => $"other-{number},A{number:X39},csip-aus-1.2\n")
        );
        (
            await rig.Api.ImportAsync("/devices/import", $"id,lfdi,profile\n{others}pv,{client.Lfdi},csip-aus-1.2\n")
        ).Expect(201);
        var place = (await client.EndDeviceAsync()).Link("ConnectionPoint");
        foreach (var id in (string[])["4102335710", "4102335710", "4102335711"])
        {
            var point =
                $"""<ConnectionPoint xmlns="https://csipaus.org/ns"><connectionPointId>{id}</connectionPointId></ConnectionPoint>""";
            (await client.SendAsync("PUT", place, point)).Expect(204);
        }

        new RevocationCommands(rig.Pki, "admin").Block(Lfdi.Parse($"{client.Lfdi}"), RevocationReason.KeyCompromise);
        await rig.Get<PkiWatch>().SyncAsync();
        (await rig.Api.SendAsync("DELETE", "/devices/pv")).Expect(204);

        Assert.Equal(
            ["device.imported", "device.connectionPoint", "device.connectionPoint", "pki.blocked", "device.deleted"],
            (await rig.Api.ItemsAsync("/audit?device=pv")).Select(entry => (string?)entry["action"])
        );
        Assert.Equal(
            "connectionPointId: \"4102335710\" > \"4102335711\"",
            (await ChangesAsync(rig, "device.connectionPoint"))[1]
        );
    }

    private static async Task<List<string>> ChangesAsync(Rig rig, string action) =>
        (await rig.Api.ItemsAsync($"/audit?action={action}")).ConvertAll(entry =>
            string.Join(
                "; ",
                entry["changes"]!
                    .AsArray()
                    .Select(change =>
                        $"{change!["field"]}: {change["old"]?.ToJsonString() ?? "null"} > {change["new"]?.ToJsonString() ?? "null"}"
                    )
            )
        );
}
