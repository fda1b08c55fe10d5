import * as http from 'node:http'
import * as http2 from 'node:http2'
import * as https from 'node:https'
import { NestFactory } from '@nestjs/core'
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify'
import { Elysia } from 'elysia'
import express from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono5'
import Koa from 'koa'
import { Whoops } from 'ts-whoops'
import { attach as attachElysia } from 'ts-whoops/elysia'
import { type AdapterOptions, errorHandler, notFound } from 'ts-whoops/express'
import { attach as attachFastify, frameworkErrors } from 'ts-whoops/fastify'
import { attach as attachHono } from 'ts-whoops/hono'
import { attach as attachKoa } from 'ts-whoops/koa'
import { attach as attachNest } from 'ts-whoops/nest'
import { wrap } from 'ts-whoops/node'

const whoops = new Whoops()
const options: AdapterOptions = { when: (thrown, request) => thrown instanceof Error && request.path !== '/' }

http.createServer(wrap(whoops, (req, res) => res.end(req.socket.remoteAddress), options))
https.createServer(
  {},
  wrap(whoops, async (req, res) => res.end(req.url)),
)
http2.createServer(
  wrap(whoops, (req: http2.Http2ServerRequest, res: http2.Http2ServerResponse) => res.end(req.authority)),
)

express.Router().use(notFound()).use('/api', errorHandler(whoops, options))
attachFastify(whoops, Fastify({ http2: true, frameworkErrors: frameworkErrors(whoops) }), { notFound: false })
attachKoa(whoops, new Koa<{ user: string }, { db: object }>(), options)
attachHono(whoops, new Hono<{ Bindings: { KEY: string } }>().basePath('/api'), options)
attachElysia(whoops, new Elysia({ prefix: '/api' }).decorate('db', {}), options)
attachNest(whoops, await NestFactory.create<NestFastifyApplication>(class {}, new FastifyAdapter()), options)

// @ts-expect-error: another framework's app
attachFastify(whoops, new Koa())
// @ts-expect-error: another framework's app
attachHono(whoops, new Elysia())
// @ts-expect-error: the predicate is synchronous
errorHandler(whoops, { when: async () => true })
