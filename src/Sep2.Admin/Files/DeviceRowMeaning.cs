using System.Text.Json;
using System.Text.Json.Nodes;

namespace Sep2.Admin;

/// <summary>Works out whether a row of an import registers a device or updates one, and which.</summary>
internal sealed class DeviceRowMeaning(DeviceIndex deviceIndex, DeviceMapper mapper, Scope scope, bool mayUpdate)
{
    private static readonly string[] SiteFields = ["connectionPointId", "tags"];

    private int _passedOver;

    public ImportedDevice Of(JsonObject cells)
    {
        if (mayUpdate && Existing(cells) is { } existing)
        {
            return UpdateOf(existing.Device.Id, cells);
        }

        if (
            Id.TryParse<Device>((string?)cells["id"]) is { } known
            && deviceIndex.Find(known, scope) is { } entry
            && Describes(cells, entry)
        )
        {
            return new ImportedDevice.Update(known, (_, device) => device);
        }

        cells["id"] ??= StandInId(cells)
            ?? throw FleetException.Invalid(
                "id",
                "The row has neither an id, nor an LFDI, SFDI or gateway to stand for one."
            );
        var given = StrictJson.Read<DeviceBody>(cells);
        var id = given.Id!.Value;
        return new ImportedDevice.Registration(
            mapper.Apply(new(Key.New(), id) { Request = DigestOf(id, cells) }, given, scope)
        );
    }

    public IEnumerable<string> Notes() =>
        _passedOver == 0
            ? []
            :
            [
                $"The connection points and tags of {Wording.Count(_passedOver, "row")} were left out, since their devices were registered without them. Import with 'update' to set them.",
            ];

    private static string? StandInId(JsonObject cells) =>
        (cells["lfdi"] ?? cells["sfdi"] ?? cells["link"]?["tunnel"]?["gateway"])
            ?.ToString()
            .Replace(" ", "", StringComparison.Ordinal);

    private DeviceEntry? Existing(JsonObject cells)
    {
        if (((string?)cells["id"] ?? StandInId(cells)) is { } id)
        {
            return Id.TryParse<Device>(id) is { } known ? deviceIndex.Find(known, scope) : null;
        }

        if ((string?)cells["connectionPointId"] is not { } point)
        {
            return null;
        }

        return deviceIndex.AtConnectionPoint(point, scope) switch
        {
            [var only] => only,
            [] => throw FleetException.Invalid(
                "connectionPointId",
                $"No device has the connection point '{Table.Short(point)}'."
            ),
            var several => throw FleetException.Invalid(
                "connectionPointId",
                $"{several.Count} devices have the connection point '{point}'. Name the device by its id."
            ),
        };
    }

    /// <summary>Whether the row says nothing but what is so, as a row of an export does.</summary>
    private bool Describes(JsonObject cells, DeviceEntry entry)
    {
        JsonNode? JsonOf(Device device) => JsonSerializer.SerializeToNode(mapper.Given(device, scope), ApiJson.Options);
        try
        {
            var edited = UpdateOf(entry.Device.Id, cells).Edit(entry, entry.Device);
            return JsonNode.DeepEquals(JsonOf(edited), JsonOf(entry.Device));
        }
        catch (FleetException)
        {
            // The row is then read as a registration, which names its fault.
            return false;
        }
    }

    // An export also has the connection points that devices have reported. Reading it back must not set those.
    private ImportedDevice.Update UpdateOf(Id<Device> id, JsonObject cells) => new(id, (entry, device) =>
        {
            var patched = mapper.Patch(device, cells, scope);
            return patched.ConnectionPointId?.IsSameAs(entry.ConnectionPointId) == true
                ? patched with
                {
                    ConnectionPointId = device.ConnectionPointId,
                }
                : patched;
        });

    // The first release left these columns out, and a file that it has imported can still be imported again.
    private Key DigestOf(Id<Device> id, JsonObject cells)
    {
        if (SiteFields.Any(cells.ContainsKey) && deviceIndex.Find(id, scope)?.Device.Request is { } first)
        {
            var without = cells.DeepClone().AsObject();
            Array.ForEach(SiteFields, field => without.Remove(field));
            if (Bodies.Digest(without) == first)
            {
                _passedOver++;
                return first;
            }
        }

        return Bodies.Digest(cells);
    }
}
