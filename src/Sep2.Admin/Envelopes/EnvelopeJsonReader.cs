using System.Text.Json;
using System.Text.Json.Nodes;

namespace Sep2.Admin;

/// <summary>
/// Reads an <see cref="EnvelopeBody"/> by the rules of <see cref="StrictJson"/>. A publication has millions of values,
/// so they go straight into arrays, without a document in between.
/// </summary>
internal ref struct EnvelopeJsonReader
{
    private static readonly string[] Fields = ["start", "intervalSeconds", "sites"];

    private static readonly string[] SiteFields =
    [
        "device",
        "connectionPointId",
        .. SegmentValues.EnvelopeModes.Select(mode => mode.Name),
    ];

    // One list serves every site, so that each array is allocated once and at its size.
    private readonly List<long?> _values = new(288);
    private Utf8JsonReader _json;
    private int _valueCount;

    private EnvelopeJsonReader(ReadOnlySpan<byte> body) => _json = new(body);

    public static EnvelopePublication Read(ReadOnlySpan<byte> body)
    {
        var byteOrderMark = "\uFEFF"u8;
        try
        {
            return new EnvelopeJsonReader(
                body.StartsWith(byteOrderMark) ? body[byteOrderMark.Length..] : body
            ).ReadPublication();
        }
        catch (Exception broken) when (broken is JsonException or InvalidOperationException)
        {
            throw new FleetException(Refusal.Invalid, null, $"The body is not valid JSON in UTF-8. {broken.Message}");
        }
    }

    private static FleetException Missing(string field) => FleetException.Invalid(field, $"{field} is required.");

    private EnvelopePublication ReadPublication()
    {
        if (Next() != JsonTokenType.StartObject)
        {
            throw new FleetException(Refusal.Invalid, null, "The body must be an object.");
        }

        DateTimeOffset? start = null;
        long? intervalSeconds = null;
        List<SiteLimits>? sites = null;
        var seen = 0;
        while (NextField(Fields, ref seen) is { } field)
        {
            switch (field)
            {
                case "start":
                    start = ReadScalar<DateTimeOffset>(field);
                    break;
                case "intervalSeconds":
                    intervalSeconds = ReadScalar<long>(field);
                    break;
                default:
                    sites = ReadSites();
                    break;
            }
        }

        // The reader throws if anything but white space follows.
        _json.Read();
        return new(
            start ?? throw Missing("start"),
            intervalSeconds ?? throw Missing("intervalSeconds"),
            sites ?? throw Missing("sites")
        );
    }

    private List<SiteLimits> ReadSites()
    {
        if (_json.TokenType != JsonTokenType.StartArray)
        {
            throw FleetException.Invalid("sites", "sites must be an array.");
        }

        var sites = new List<SiteLimits>();
        while (Next() != JsonTokenType.EndArray)
        {
            try
            {
                sites.Add(ReadSite());
            }
            catch (FleetException refusal)
            {
                throw refusal.Within($"sites[{sites.Count}]");
            }

            EnvelopeRules.RequireSize(sites.Count, _valueCount);
        }

        return sites;
    }

    private SiteLimits ReadSite()
    {
        if (_json.TokenType != JsonTokenType.StartObject)
        {
            throw new FleetException(Refusal.Invalid, null, "A site must be an object.");
        }

        var limits = new List<(Mode, long?[])>(2);
        var site = new SiteLimits(null, null, limits);
        var seen = 0;
        while (NextField(SiteFields, ref seen) is { } field)
        {
            switch (field)
            {
                case "device":
                    site = site with { Device = ReadScalar<Id<Device>>(field) };
                    break;
                case "connectionPointId":
                    site = site with { ConnectionPointId = ReadScalar<string>(field) };
                    break;
                default:
                    limits.Add((Mode.Find(field)!, ReadValues(site, field)));
                    break;
            }
        }

        return site;
    }

    /// <param name="site">As far as it has been read. Its name may follow its values.</param>
    private long?[] ReadValues(SiteLimits site, string field)
    {
        string Subject() => site.Name.Length == 0 ? "A site" : $"Site '{site.Name}'";

        if (_json.TokenType != JsonTokenType.StartArray)
        {
            throw FleetException.Invalid(field, $"{Subject()} must have an array as {field}.");
        }

        _values.Clear();
        while (Next() != JsonTokenType.EndArray)
        {
            if (_values.Count == EnvelopeRules.MaxIntervals)
            {
                throw FleetException.Invalid(
                    field,
                    $"{Subject()} has too many values of {field}. A list has 1 to {EnvelopeRules.MaxIntervals}."
                );
            }

            if (!TryReadWatts(out var watts))
            {
                throw FleetException.Invalid(
                    $"{field}[{_values.Count}]",
                    $"{Subject()} must have a number of watts or null at index {_values.Count} of {field}."
                );
            }

            _values.Add(watts);
        }

        _valueCount += _values.Count;
        return [.. _values];
    }

    private bool TryReadWatts(out long? watts)
    {
        watts = null;
        if (_json.TokenType != JsonTokenType.Number)
        {
            return _json.TokenType == JsonTokenType.Null;
        }

        if (_json.TryGetInt64(out var whole))
        {
            watts = whole;
        }
        else if (_json.TryGetDouble(out var number))
        {
            watts = EnvelopeRules.WholeWatts(number);
        }

        return watts is not null;
    }

    /// <summary>Moves to the value of the object's next field. A field that is null counts as absent.</summary>
    /// <param name="seen">A bit for each of the known fields that the object has had.</param>
    /// <returns>The field's name, or null at the end of the object.</returns>
    private string? NextField(string[] known, ref int seen)
    {
        while (Next() != JsonTokenType.EndObject)
        {
            var name = _json.GetString()!;
            var index = Array.IndexOf(known, name);
            if (index < 0)
            {
                throw StrictJson.Unknown("", name, "field here", known);
            }

            if ((seen & (1 << index)) != 0)
            {
                throw FleetException.Invalid(name, $"{name} is given twice.");
            }

            seen |= 1 << index;
            if (Next() != JsonTokenType.Null)
            {
                return name;
            }
        }

        return null;
    }

    private T ReadScalar<T>(string field)
    {
        // An object or an array is refused whatever it holds, so it is not read.
        var isNested = _json.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray;
        return StrictJson.Read<T>(isNested ? null : JsonNode.Parse(ref _json), field);
    }

    private JsonTokenType Next() => _json.Read() ? _json.TokenType : throw new JsonException("It ends too early.");
}
