using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

/// <summary>A price in JSON: a number, or an array of blocks.</summary>
[JsonConverter(typeof(Converter))]
internal sealed record PriceJson(Price Price)
{
    public const string Form =
        """A price is a number, or blocks such as [{"fromKWh": 0, "price": 0.3}, {"fromKWh": 100, "price": 0.35}].""";

    /// <exception cref="FormatException">It is neither.</exception>
    public static Price Read(ref Utf8JsonReader reader)
    {
        if (reader.TokenType == JsonTokenType.Number && reader.TryGetDecimal(out var amount))
        {
            return Price.Flat(amount);
        }

        if (reader.TokenType != JsonTokenType.StartArray)
        {
            throw new FormatException(Form);
        }

        try
        {
            var blocks = StrictJson.Read<PriceBlockJson[]>(JsonNode.Parse(ref reader));
            return new([.. blocks.Select(block => new PriceBlock(block.FromKWh, block.Price))]);
        }
        catch (FleetException fault)
        {
            // Only the caller knows where in the request this value stands.
            throw new FormatException($"{fault.Message} {Form}", fault);
        }
    }

    private sealed class Converter : JsonConverter<PriceJson>
    {
        public override PriceJson Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(PriceJson.Read(ref reader));

        public override void Write(Utf8JsonWriter writer, PriceJson value, JsonSerializerOptions options)
        {
            if (value.Price.Blocks is [var only])
            {
                writer.WriteNumberValue(Numbers.Trimmed(only.Amount));
                return;
            }

            var blocks = value.Price.Blocks.Select(block => new PriceBlockJson
            {
                FromKWh = block.FromKWh,
                Price = Numbers.Trimmed(block.Amount),
            });
            JsonSerializer.Serialize(writer, blocks, options);
        }
    }
}

internal sealed record PriceBlockJson
{
    public required uint FromKWh { get; init; }

    public required decimal Price { get; init; }
}

/// <summary>A price for each interval, or null where there is none. It is read in one pass, since a day has hundreds.</summary>
[JsonConverter(typeof(Converter))]
internal sealed record PriceListJson(List<Price?> Prices)
{
    private sealed class Converter : JsonConverter<PriceListJson>
    {
        public override PriceListJson Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            if (reader.TokenType != JsonTokenType.StartArray)
            {
                throw new FormatException("Give an array with a price for each interval.");
            }

            List<Price?> prices = [];
            try
            {
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                {
                    prices.Add(reader.TokenType == JsonTokenType.Null ? null : PriceJson.Read(ref reader));
                }
            }
            catch (FormatException wrong)
            {
                throw new FormatException($"At [{prices.Count}]: {wrong.Message}", wrong);
            }

            return new(prices);
        }

        public override void Write(Utf8JsonWriter writer, PriceListJson value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(
                writer,
                value.Prices.Select(price => price is null ? null : new PriceJson(price)),
                options
            );
    }
}
