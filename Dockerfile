FROM node:20-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN npm run build

FROM node:20-bookworm-slim
COPY --from=build /source/LICENSE /source/apps/server/package.json /opt/millrace/
COPY --from=build /source/apps/server/bin /opt/millrace/bin
COPY --from=build /source/apps/server/dist /opt/millrace/dist
RUN ln -s /opt/millrace/bin/millrace.js /usr/local/bin/millrace \
  && install -d -o node -g node -m 700 /var/lib/millrace

# The image's `node` user, by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /var/lib/millrace
VOLUME /var/lib/millrace
EXPOSE 9007 8085

ENV MILLRACE_HEALTH_URL=http://127.0.0.1:8085/readyz
HEALTHCHECK --interval=10s --timeout=5s --start-period=2m \
  CMD ["node", "-e", "fetch(process.env.MILLRACE_HEALTH_URL).then((answer) => process.exit(answer.ok ? 0 : 1))"]

ENTRYPOINT ["millrace"]
CMD ["serve", "--queue", "Work", "--listen", "0.0.0.0:9007", "--admin", "0.0.0.0:8085"]
