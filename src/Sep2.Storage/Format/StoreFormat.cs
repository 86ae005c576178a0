using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Sep2.Storage;

/// <summary>How records are written down, whatever the engine: as JSON, named as their properties.</summary>
internal static class StoreFormat
{
    /// <summary>Raise it, and add a migration, when an older release could not read what this one writes.</summary>
    public const int Version = 2;

    /// <summary>Sorts after every character of a path.</summary>
    public const char Last = '~';

    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { RecordKinds.AddTo } },
        Converters =
        {
            new TextConverterFactory(),
            new ModeSetConverter(),
            new JsonStringEnumConverter(JsonNamingPolicy.CamelCase),
        },
    };

    /// <param name="subject">Begins the refusal.</param>
    public static void RequireReadable(int format, string subject)
    {
        if (format > Version)
        {
            throw new StoreException(
                $"{subject} has format {format}, and this release reads up to {Version}. Run a newer release; it is untouched."
            );
        }
    }

    /// <summary>Neither is included.</summary>
    public static (string After, string Before) BoundsOf(ArchiveQuery query) =>
        (query.Folder + query.After, query.Folder + (query.Before ?? $"{Last}"));

    public static bool IsWithin(ArchiveQuery query, string path)
    {
        var (after, before) = BoundsOf(query);
        return string.CompareOrdinal(path, after) > 0 && string.CompareOrdinal(path, before) < 0;
    }

    public static byte[] Encode<T>(T record)
        where T : StoredRecord => JsonSerializer.SerializeToUtf8Bytes(record, Options);

    public static byte[] EncodeAny(StoredRecord record) =>
        record is LiveRecord live ? Encode(live) : Encode((ArchivedRecord)record);

    public static StoredRecord DecodeAny(byte[] json, bool isLive) =>
        isLive ? Decode<LiveRecord>(json) : Decode<ArchivedRecord>(json);

    /// <exception cref="JsonException">It is no record, whichever part of it objects.</exception>
    public static T Decode<T>(byte[] json)
        where T : StoredRecord
    {
        try
        {
            // The serializer reads a known kind much faster than one that it must look up.
            var kind = RecordKinds.NamedIn(json) is { } named && named.IsAssignableTo(typeof(T)) ? named : typeof(T);
            return (T?)JsonSerializer.Deserialize(json, kind, Options) ?? throw new JsonException("A record is empty.");
        }
        catch (Exception wrong)
            when (wrong
                    is NotSupportedException
                        or ArgumentException
                        or InvalidOperationException
                        or NullReferenceException
            )
        {
            throw new JsonException("A record lacks a part, or has one of another kind.", wrong);
        }
    }

    private sealed class ModeSetConverter : JsonConverter<ModeSet>
    {
        public override ModeSet Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            JsonSerializer.Deserialize<ModeSetting[]>(ref reader, options) is { Length: > 0 } settings
                ? new(settings)
                : ModeSet.Empty;

        public override void Write(Utf8JsonWriter writer, ModeSet value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.Settings, options);
    }
}
