using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Sep2.Fleet;

/// <summary>A protocol that a device speaks. There is one instance for each, and each driver declares its own.</summary>
[JsonConverter(typeof(Converter))]
public sealed class LinkProtocol
{
    private static readonly Lazy<List<LinkProtocol>> Declared = new(FindAll);

    private LinkProtocol(string name, string title, Type? settingsType = null)
    {
        Name = name;
        Title = title;
        if (settingsType is not null)
        {
            DefaultSettings = (DriverSettings)Activator.CreateInstance(settingsType)!;
            Fields = [.. FieldsOf(settingsType)];
        }
    }

    /// <summary>IEEE 2030.5, in which the device is the client.</summary>
    public static LinkProtocol Sep2 { get; } = new("sep2", "IEEE 2030.5");

    /// <summary>A tunnel whose bytes are passed to a back-end unread.</summary>
    public static LinkProtocol Forward { get; } = new("forward", "Forwarded");

    /// <summary>The two protocols that have no driver, and then the others by name.</summary>
    public static IReadOnlyList<LinkProtocol> All => Declared.Value;

    /// <summary>The name in the API and in the store.</summary>
    public string Name { get; }

    /// <summary>The name that the console shows.</summary>
    public string Title { get; }

    /// <summary>The settings of a link that gives none. They are null for a protocol without a driver.</summary>
    public DriverSettings? DefaultSettings { get; }

    /// <summary>The properties of the protocol's settings, by their names in the API.</summary>
    public IReadOnlyList<(string Name, PropertyInfo Property)> Fields { get; } = [];

    public static LinkProtocol? Find(string? name) =>
        Declared.Value.Find(protocol => protocol.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    public static LinkProtocol Of<TSettings>()
        where TSettings : DriverSettings => All.Single(protocol => protocol.DefaultSettings is TSettings);

    public override string ToString() => Name;

    private static List<LinkProtocol> FindAll() =>
        [
            Sep2,
            Forward,
            .. OurTypes
                .Marked<DriverSettings, LinkSettingsAttribute>()
                .Select(found => new LinkProtocol(found.Mark.Protocol, found.Mark.Title, found.Type))
                .OrderBy(protocol => protocol.Name, StringComparer.Ordinal),
        ];

    private static IEnumerable<(string, PropertyInfo)> FieldsOf(Type settingsType) =>
        settingsType
            .GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .OrderBy(property => property.GetCustomAttribute<JsonPropertyOrderAttribute>()?.Order ?? 0)
            .Select(property => (JsonNamingPolicy.CamelCase.ConvertName(property.Name), property));

    private sealed class Converter : JsonConverter<LinkProtocol>
    {
        public override LinkProtocol Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        ) => Find(reader.GetString()) ?? throw new JsonException("This release has no such link protocol.");

        public override void Write(Utf8JsonWriter writer, LinkProtocol value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.Name);
    }
}
